"""The network's picture: what is drawn where, and in which colour."""

import math
from importlib.resources import as_file, files
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure

import symrel as sr
from symrel.analysis.importance import MEASURES
from symrel.present.plots.canvas import rendered
from tests.rules import EvenWeight, Reaches

SQUARE = {0: (0, 0), 1: (1, 1), 2: (1, -1), 3: (2, 0)}


def bridge(**chances):
    return sr.System(sr.network("bridge"), sr.Reach(0, 3), **chances)


def layer(ax, name):
    [found] = [item for item in ax.collections if item.get_gid() == name]
    return found


def places(ax):
    return {label.get_text(): np.array(label.xy) for label in ax.texts}


def looks(ax):
    """The lightness and width of each link, by the names of its ends."""

    def name(point):
        return min(places(ax).items(), key=lambda item: math.dist(item[1], point))[0]

    links = layer(ax, "links")
    rows = zip(links.get_segments(), links.get_colors(), links.get_linewidths(), strict=True)
    return {
        name(line[0]) + name(line[-1]): (colour[:3] @ (0.21, 0.72, 0.07), width)
        for line, colour, width in rows
    }


def key(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize(
    ("by", "darker", "paler"), [("birnbaum", "01", "02"), ("criticality", "02", "01")]
)
def test_a_link_that_matters_more_is_darker_and_wider(by, darker, paler):
    # U = q02 (1 − p01 p12). Birnbaum is 0.6 × 0.9 for 01 and 0.19 for 02, but 02 is in every cut.
    chances = {(0, 1): 0.9, (1, 2): 0.9, (0, 2): 0.4}
    system = sr.System(nx.complete_graph(3), sr.Reach(0, 2), p=chances)
    found = looks(sr.plot_network(system, by=by))
    assert found[darker][0] < found[paler][0]
    assert found[darker][1] > found[paler][1]


def test_with_no_probabilities_the_scale_is_structural():
    ax = sr.plot_network(bridge())
    scale = ax.figure.axes[1]
    assert scale.get_ylabel() == "Structural importance"
    assert scale.get_ylim() == (0, 3 / 8)  # an outer link is critical in 6 of 16 states
    assert max(looks(ax), key=lambda link: looks(ax)[link][0]) == "ab"


def test_terminals_are_marked_on_the_axes_given():
    ax = Figure().add_subplot()
    assert sr.plot_network(bridge(p=0.9), pos=SQUARE, ax=ax) is ax
    assert np.allclose(layer(ax, "source").get_offsets(), [places(ax)["s"]])
    assert np.allclose(layer(ax, "target").get_offsets(), [places(ax)["t"]])
    assert key(ax) == ["source", "target"]
    assert ax.get_title() == "s reaches t"


def test_failing_vertices_are_coloured_and_certain_components_explained():
    system = bridge(p={(0, 1): 1, (0, 2): 0, (1, 2): 1, (1, 3): 1, (2, 3): 1}, node_p={1: 0.9})
    ax = sr.plot_network(system)
    a, b = layer(ax, "vertices").get_facecolors()[:, :3].sum(axis=1)
    assert a < 1 < b
    assert {"perfect link", "failed link"} < set(key(ax))


@pytest.mark.parametrize(
    "spell",
    [
        lambda x, y: {"Longitude": x, "Latitude": y},
        lambda x, y: {"lon": str(x), "lat": str(y)},
        lambda x, y: {"x": x, "y": y},
        lambda x, y: {"pos": [x, y]},
        lambda x, y: {"pos": f"{x},{y}!"},
    ],
)
def test_coordinates_are_used_however_they_are_spelled(spell):
    graph = nx.complete_graph(3)
    nx.set_node_attributes(graph, {0: spell(0, -1), 1: spell(8, -1), 2: spell(2, 1)})
    at = places(sr.plot_network(graph))
    assert np.allclose([at["1"] - at["0"], at["2"] - at["0"]], [(1, 0), (0.25, 0.25)], atol=1e-3)


def test_a_map_keeps_its_shape_and_may_span_the_date_line():
    graph = nx.path_graph(3)
    for vertex, (x, y) in enumerate([(179, 59), (-179, 59), (-179, 61)]):
        graph.add_node(vertex, longitude=x, latitude=y)
    at = places(sr.plot_network(graph))
    # At 60 degrees north, a degree of longitude is half as long as one of latitude.
    assert np.allclose([at["1"] - at["0"], at["2"] - at["1"]], [(0.5, 0), (0, 1)], atol=1e-3)


def test_vertices_with_no_place_or_the_same_one_can_be_seen():
    graph = nx.Graph([(0, "between"), ("between", 1), (1, "twin"), (0, "leaf")])
    graph.add_node("alone", pos="unknown")
    nx.set_node_attributes(graph, {0: (0, 0), 1: (9, 0), "twin": (9, 0)}, "pos")
    ax = sr.plot_network(graph)
    at = places(ax)
    assert math.dist(at["between"], (at["0"] + at["1"]) / 2) < 0.05
    assert min(math.dist(*pair) for pair in combinations(at.values(), 2)) > 0.02
    assert key(ax) == ["no coordinates"]


def test_parallel_links_part_and_arrows_point_the_way():
    graph = nx.MultiDiGraph([(0, 1), (0, 1), (1, 0)])
    graph.add_edge(0, 1, directed=False)
    ax = sr.plot_network(graph, pos={0: (0, 0), 1: (1, 0)})
    middles = [line[len(line) // 2, 1] for line in layer(ax, "links").get_segments()]
    assert np.diff(sorted(middles)).min() > 0.01
    tips = [head.vertices[0, 0] for head in layer(ax, "arrows").get_paths()]
    assert sorted(np.sign(tips)) == [-1, 1, 1]


def test_a_link_goes_round_a_vertex_in_its_way():
    ax = sr.plot_network(nx.complete_graph(3), pos={0: (0, 0), 1: (1, 0), 2: (2, 0)})
    longest = max(layer(ax, "links").get_segments(), key=lambda line: np.ptp(line[:, 0]))
    assert abs(longest[len(longest) // 2, 1]) > 0.01


@pytest.mark.parametrize(("size", "fewest"), [(None, 45), ((4, 4), 10)])
def test_no_names_overlap_at_any_size(size, fewest):
    with as_file(files("topohub") / "data/sndlib/germany50.json") as path:
        ax = sr.plot_network(sr.read(path))
    if size:
        ax.figure.set_size_inches(size)
    ax.figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in ax.texts if label.get_visible()]
    assert len(boxes) >= fewest
    assert not any(first.overlaps(second) for first, second in combinations(boxes, 2))


def test_names_stay_text_and_the_file_is_the_same_each_time():
    names = ["$\\nosuch$", "<b>&", "東京", "a\x1bb"]
    system = sr.System(nx.path_graph(names), sr.Reach(names[0], names[1]), p=0.9)
    first, second = (rendered(sr.plot_network(system), "svg").decode() for _ in range(2))
    for text in (
        "$\\nosuch$",
        "&lt;b&gt;&amp;",
        "東京",
        "a\\x1bb",
        "$\\nosuch$ reaches &lt;b&gt;&amp;",
    ):
        assert f">{text}</text>" in first
    assert first == second


@pytest.mark.parametrize(
    "graph", [nx.empty_graph(1), nx.Graph([(0, 1), (2, 3)]), nx.Graph([(0, 0)])]
)
def test_a_system_whose_outcome_is_certain_has_no_scale(graph):
    ax = sr.plot_network(sr.System(graph, sr.Connected(), p=0.9))
    assert ax.figure.axes == [ax]
    assert len(places(ax)) == len(graph)


@pytest.mark.parametrize(
    ("network", "options", "complaint"),
    [
        ("bridge", {}, "expected a System"),
        (nx.Graph(), {}, "no vertices"),
        (bridge(p=0.9), {"by": "weight"}, "unknown measure"),
        (bridge(p=0.9), {"pos": {9: (0, 0)}}, "no vertex 9"),
        (bridge(p=0.9), {"pos": {0: (0, math.nan)}}, "two numbers"),
        (bridge(p=0.9), {"ax": "left"}, "Axes"),
        (sr.traffic_system({"a": ["x"]}, demand=1, p=0.9), {}, "no network"),
    ],
)
def test_bad_input_is_refused(network, options, complaint):
    with pytest.raises(sr.InputError, match=complaint):
        sr.plot_network(network, **options)


def test_a_network_too_large_to_draw_is_refused():
    with pytest.raises(sr.BudgetError, match="25,000"):
        sr.plot_network(nx.empty_graph(25_001))


def test_one_dominant_link_does_not_hide_the_order_of_the_rest():
    # With q = 0.001, a lone link, a pair and a triple have shares of about 1, 1e-3 and 1e-6.
    graph = nx.MultiGraph(["ab", *["bc"] * 2, *["cd"] * 3])
    ax = sr.plot_network(sr.System(graph, sr.Reach("a", "d"), q=0.001))
    lightness = {name: look[0] for name, look in looks(ax).items()}
    assert lightness["ab"] + 0.15 < lightness["bc"] < lightness["cd"] - 0.15
    assert ax.figure.axes[1].get_ylabel().endswith("log scale")


def test_only_the_vertices_listed_are_named():
    assert set(places(sr.plot_network(bridge(p=0.9), labels=[0, 2]))) == {"s", "b"}
    with pytest.raises(sr.InputError, match="no vertex 9"):
        sr.plot_network(bridge(p=0.9), labels=[9])


def test_a_rule_s_terminals_are_marked():
    ax = sr.plot_network(sr.System(sr.network("bridge"), Reaches(0, 3), p=0.9))
    assert [text.get_text() for text in ax.get_legend().texts] == ["source", "target"]
    assert looks(ax) == looks(sr.plot_network(bridge(p=0.9)))


@pytest.mark.parametrize("by", MEASURES)
def test_a_component_that_does_harm_by_working_is_blue(by):
    # The number of working links must be even. If the other is up, a link's failure brings the
    # system down; if it is down, its repair does. With both at 1/2 neither matters.
    system = sr.System(nx.path_graph("abc"), EvenWeight(), p={("a", "b"): 0.9, ("b", "c"): 0.2})
    ax = sr.plot_network(system, by=by)
    links = layer(ax, "links")
    left = np.argsort([math.dist(x.mean(axis=0), places(ax)["a"]) for x in links.get_segments()])
    (red, _, blue, _), (other_red, _, other_blue, _) = links.get_colors()[left]
    if by != "structural":
        assert blue > red
        assert other_red > other_blue
    assert rendered(ax, "svg")
