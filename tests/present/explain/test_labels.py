"""Worked solutions for a user's rule, and for a kind of system that has no labels."""

import io
import json
from ast import literal_eval
from dataclasses import dataclass
from fractions import Fraction
from xml.etree import ElementTree

import networkx as nx
import pytest
from markdown_it import MarkdownIt

import symrel as sr
from symrel.model.rule import RuleError
from symrel.present.plots.canvas import rendered
from tests.present.explain.test_explanation import shown_and_tags
from tests.rules import EvenWeight, Reaches, ResidualConnectedness, residual_reliability

BRIDGE = sr.network("bridge")
ODD = r'<b>$x$ *a*|`\input{y}` "&amp;'


class Roll(EvenWeight):
    """Its state is the frontier as the rule is told of it."""

    def start(self):
        return ()

    def enter(self, state, vertex):
        return (*state, (vertex.name, vertex.up))

    def link(self, state, link):
        return state

    def leave(self, state, vertex):
        return state[: vertex.place] + state[vertex.place + 1 :]

    def finish(self, state):
        return True


@dataclass(frozen=True, repr=False)
class Shown:
    text: str

    def __repr__(self):
        return self.text + "\x1b"


class Showing(Roll):
    def __init__(self, text):
        self.text = text

    def start(self):
        return Shown(self.text)

    enter = leave = Roll.link

    def __str__(self):
        return f"{ODD} holds"


def test_a_parity_s_levels_are_those_worked_by_hand():
    found = sr.explain(sr.System(nx.path_graph(3), EvenWeight(), p=0.9))
    assert [[(x.label, x.probability) for x in level.states] for level in found.levels] == [
        [("0", 1)],
        [("0", 0.1), ("1", 0.9)],
    ]
    assert [(x.down.to, x.up.to) for x in found.levels[1].states] == [
        ("works", "fails"),
        ("fails", "works"),
    ]
    assert "R = 0.82" in str(found)
    assert found.title == "Reliability by a diagram of the rule's states"


@pytest.mark.parametrize("method", ["auto", "enumeration"])
def test_residual_connectedness_equals_a_sum_over_all_states(method):
    system = sr.System(BRIDGE, ResidualConnectedness(), p="1/2", node_p="2/3")
    expected = residual_reliability(nx.Graph(BRIDGE), Fraction(2, 3), Fraction(1, 2))
    assert sr.explain(system, method, exact=True).reliability == expected


@pytest.mark.parametrize(
    "options",
    [
        {"node_p": 0.9},
        {"p": 0.9},
        {"p": 0.9, "node_p": {"a": 0.5, "d": 0}},
        {"p": 0.9, "srlg": {"duct": ["b", "e", ("a", "c")]}, "srlg_q": 0.1},
    ],
)
def test_the_frontier_is_listed_by_the_places_that_the_rule_sees(options):
    graph = nx.Graph(["ab", "ac", "bc", "bd", "cd", "de"])
    found = sr.explain(sr.System(graph, Roll(), **options), order=list("cadbe"))
    assert any(len(level.frontier) > 1 for level in found.levels)
    for level in found.levels:
        for state in level.states:
            told = literal_eval(state.lines[0])
            assert tuple(name for name, _ in told) == level.frontier
            down = ", ".join(name for name, up in told if not up)
            failed = [line for line in state.lines if line.startswith("failed")]
            assert failed == [f"failed {{{down}}}"] * bool(down)


def test_what_is_certain_to_fail_is_not_said_to_be_left_out_or_perfect():
    chances = {(0, 1): 0, (0, 2): 0.9, (1, 2): 1, (1, 3): 0.9, (2, 3): 0.9}
    text = " ".join(sr.explain(sr.System(BRIDGE, Reaches(0, 3), p=chances)).text().split())
    assert "down in every state: link s -- a." in text
    assert "go in too: link a -- b." in text
    assert "left out" not in text
    assert "R = 0.81 + 0.081 = 0.891" in text  # s -- b, and then either link to t


def test_a_state_s_text_stays_text_in_every_format():
    found, plain = (sr.explain(sr.System(BRIDGE, Showing(x), p=0.9)) for x in (ODD, "a"))
    label = ODD + r"\x1b"
    render = MarkdownIt().enable(["table", "strikethrough"]).render
    for page in (lambda x: render(x.markdown()), lambda x: x._repr_html_()):
        shown, tags = shown_and_tags(page(found))
        assert label in shown
        assert "b" not in tags
        assert tags <= shown_and_tags(page(plain))[1]
    assert label in found.text()
    assert r"\input" not in found.latex()
    assert r"\$x\$" in found.latex()
    assert json.loads(json.dumps(found.as_dict()))["levels"][0]["states"][0]["label"] == label
    graph = sr.read(io.BytesIO(found.dot().encode()), "dot")
    assert sum(name.startswith("N") for name in graph) == 5
    picture = ElementTree.fromstring(rendered(sr.plot_diagram(found), "svg"))
    assert label in {text.text for text in picture.iterfind(".//{*}text")}


def test_a_rule_s_faults_reach_the_user():
    with pytest.raises(RuleError, match="its repr raised TypeError"):
        sr.explain(sr.System(BRIDGE, Showing(1), p=0.9))
    broken = type("Broken", (Roll,), {"link": lambda *_: 1 / 0})
    with pytest.raises(RuleError, match=r"Broken\.link.*ZeroDivisionError"):
        sr.plot_diagram(sr.System(BRIDGE, broken(), p=0.9))


def test_a_kind_of_system_with_no_part_is_refused_by_name():
    class Unknown(sr.System):
        kind = "a new kind"

    system = object.__new__(Unknown)
    system.probabilities = {}

    for call, part in ((sr.explain, "worked solution"), (sr.plot_network, "picture")):
        with pytest.raises(sr.InputError, match=f"a new kind has no {part}"):
            call(system)
