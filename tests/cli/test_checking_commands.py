"""The checking commands on systems whose fate is certain, and on options that do nothing."""

import networkx as nx
import pytest
from hypothesis import find

import symrel as sr
from symrel.methods.enumeration import delay_in_state, enumerate_delays
from symrel.symbolic.delays import delay_distribution
from symrel.testing import requirements, systems
from tests.command import run

pytestmark = pytest.mark.usefixtures("without_textbook_rows")

BRIDGE = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
NEVER = [
    "bridge -p 0",
    "bridge -p 0.9 --max-hops 1",
    "grid:2x3 -s 0 -s 5 -t 1 -t 5 --max-hops 2",
    "grid:2x2 -s 3 -t 0 --directed -p 0.9",
]
ALWAYS = ["bridge -p 1", "grid:2x2 -s 0 -t 0 -p 0.9", "grid:2x2 -s 0 -t 0"]


@pytest.mark.parametrize("system", NEVER + ALWAYS)
def test_a_certain_fate_is_verified_proved_and_reported(system):
    for form in ("", "--exact --json", "--latex"):
        result = run(f"verify {system} --hops --delay 1 --expect {int(system in ALWAYS)} {form}")
        assert (result.exit_code, "Verified" in result.stdout) == (0, True), result.output
    assert run(f"prove {system}").exit_code == 0
    assert run(f"prove {system} --survives 1 --latex").exit_code == (system in NEVER)
    result = run(f"report {system} -o -")
    assert (result.exit_code, "Verified" in result.stdout) == (0, True)


@pytest.mark.parametrize(
    ("command", "note"),
    [
        ("verify bridge --all -p 0.9 --hops", "--hops gives no distribution to check"),
        ("verify bridge --all -p 0.9 --delay 1", "--delay gives no distribution to check"),
        ("prove bridge --delay 1 --max-hops 2", "for a deadline give --within"),
        ("report bridge -p 1 --delay 1 -o -", "for a deadline give --within"),
        (
            "traffic complete:3 -s 0 -t 2 --max-hops 2 --demand 1 --delay 1 --show verification",
            "--delay gives no distribution to check",
        ),
    ],
)
def test_an_option_that_does_nothing_gets_a_note(command, note):
    result = run(command)
    assert (result.exit_code, note in result.stderr) == (0, True)


@pytest.mark.parametrize("command", ["verify bridge --hops", "prove bridge --delay 1 --within 2"])
def test_an_option_that_is_used_gets_none(command):
    assert run(command).stderr == ""


@pytest.mark.parametrize(
    "call",
    [
        lambda: sr.verify(BRIDGE, hops="no"),
        lambda: sr.verify(BRIDGE, exact="no"),
        lambda: sr.survivability(links=3, coverage=0.9, exact="no"),
        lambda: delay_in_state(BRIDGE, in_hops="no"),
        lambda: enumerate_delays(BRIDGE, in_hops="no"),
        lambda: delay_distribution(BRIDGE, in_hops="no"),
        lambda: find(systems(delays="no"), bool),
        lambda: find(requirements([0, 1], directed="no"), bool),
    ],
)
def test_text_is_no_flag(call):
    with pytest.raises(sr.InputError, match="give True or False"):
        call()


def test_dds_order_may_name_vertices_by_label():
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, dict(enumerate("abc")), "label")
    found = sr.structure_function(sr.System(graph, sr.Connected()), order=list("cba"))
    assert list(found.variables.values()) == [sr.Link(1, 2), sr.Link(0, 1)]
