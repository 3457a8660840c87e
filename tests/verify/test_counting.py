"""The campaign that Ganak runs, with Z3 in its place."""

from click.testing import CliRunner

from symrel.formats import horn
from tests.formats.test_cnf import projected_models, weighted_count
from verify import counting


def by_z3(formula):
    models = projected_models(formula)
    return float(weighted_count(formula, models)), len(models)


def test_the_campaign_fails_on_a_wrong_encoding(monkeypatch):
    def run():
        return CliRunner().invoke(counting.cnf, ["--examples", "1"], catch_exceptions=False)

    monkeypatch.setattr(counting, "ganak_counts", by_z3)
    monkeypatch.setattr(counting, "MODELS", {"mixed": counting.MODELS["mixed"]})
    assert run().exit_code == 0
    monkeypatch.setattr(horn.HornFormula, "forbid", lambda *_: None)
    result = run()
    assert (result.exit_code, "DIFFERS" in result.stdout) == (1, True)
