"""The commands of `python -m verify` pass the engine, and fail when it is wrong."""

import pytest
from click.testing import CliRunner

from symrel.engine.rules.partition import plain as blocks
from symrel.engine.rules.reachability import plain as paths
from verify import campaigns, ledger, potts
from verify.published import LEDGER


def run(command, *arguments):
    return CliRunner().invoke(command, arguments, catch_exceptions=False)


def test_the_ledger_marks_a_papers_error():
    result = run(ledger.ledger, "--source", "5.3.3")
    assert result.exit_code == 0
    assert "3 values, 1 error in the papers, 0 differ" in result.stdout
    assert run(ledger.ledger, "--source", "nobody").exit_code == 2


def test_the_ledger_fails_on_a_value_that_differs(monkeypatch):
    monkeypatch.setattr(ledger, "LEDGER", [LEDGER[0]._replace(expected="0.9784")])
    result = run(ledger.ledger)
    assert (result.exit_code, "DIFFERS" in result.stdout) == (1, True)


@pytest.mark.parametrize(
    ("command", "arguments"),
    [(campaigns.small, ["--vertices", "2"]), (campaigns.random_campaign, ["--examples", "25"])],
)
def test_a_campaign_fails_on_a_broken_rule(monkeypatch, command, arguments):
    assert run(command, *arguments).exit_code == 0
    monkeypatch.setattr(blocks, "_failed", lambda state, slot: state)
    monkeypatch.setattr(paths, "arcs", lambda *_: [])
    result = run(command, *arguments)
    assert (result.exit_code, "sr.System(" in result.stdout) == (1, True)


def test_the_potts_campaign_fails_on_a_broken_rule(monkeypatch):
    assert run(potts.potts_campaign, "--examples", "8").exit_code == 0
    monkeypatch.setattr(blocks, "_failed", lambda state, slot: state)
    monkeypatch.setattr(paths, "arcs", lambda *_: [])
    result = run(potts.potts_campaign, "--examples", "8")
    assert (result.exit_code, "sr.System(" in result.stdout) == (1, True)
