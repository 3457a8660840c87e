"""Every load is fed by some source."""

import random
from collections import Counter
from fractions import Fraction
from itertools import product
from math import inf, prod

import networkx as nx
import pandas as pd
import pytest

import symrel as sr
from tests.command import answer, run

P = Fraction(9, 10)
# With its two plants as one vertex, this is a triangle with a link hanging from two corners.
FEEDS = [("east", "x"), ("x", "mill"), ("west", "y"), ("y", "town"), ("x", "y")]
FED = P**2 * (P**3 + 3 * P**2 * (1 - P))


def random_case(seed):
    """A small network of any kind, with sources, loads and perhaps a deadline."""
    rng = random.Random(seed)
    size, directed = rng.randint(3, 7), rng.random() < 0.5
    graph = nx.empty_graph(size, nx.MultiDiGraph if directed else nx.MultiGraph)
    for key in range(rng.randint(size - 1, 8)):
        p = rng.choice([Fraction(rng.randint(1, 9), 10)] * 8 + [1, 1, 0])
        one_way = directed and rng.random() < 0.6
        graph.add_edge(*rng.sample(range(size), 2), key, p=p, directed=one_way, delay=key % 3)
    for vertex in rng.sample(range(size), rng.randint(0, 2)):
        graph.nodes[vertex].update(p=rng.choice([P, P, P, 0]), delay=rng.randint(0, 2))
    sources, loads = (rng.sample(range(size), rng.randint(least, 3)) for least in (1, 2))
    limit = rng.choice([{}, {}, {}, {"max_hops": rng.randint(1, 2)}, {"within": rng.randint(1, 4)}])
    return graph, sources, loads, limit


def last_arrivals(graph, sources, loads, *, in_hops):
    """The chance of each time at which the last load is fed, from every state in turn."""
    chances = dict(graph.nodes(data="p", default=1))
    chances |= {link[:3]: link[3] for link in graph.edges(keys=True, data="p")}
    choices = [[(up, x) for up, x in ((True, p), (False, 1 - p)) if x] for p in chances.values()]
    found = Counter()
    for state in product(*choices):
        up = {item for item, (works, _) in zip(chances, state, strict=True) if works}
        arrival = {source: 0 for source in sources if source in up}
        for _, (u, v, key, link) in product(graph, graph.edges(keys=True, data=True)):
            for tail, head in [(u, v), (v, u)][: 2 - link["directed"]]:
                if tail in arrival and {head, (u, v, key)} <= up:
                    wait = 0 if tail in sources else graph.nodes[tail].get("delay", 0)
                    time = arrival[tail] + (1 if in_hops else wait + link["delay"])
                    arrival[head] = min(arrival.get(head, inf), time)
        found[max(arrival.get(load, inf) for load in loads)] += prod(x for _, x in state)
    return {time: chance for time, chance in found.items() if time < inf}


def engines(system):
    one_way = any(link.directed for link in system.links)
    for method, backend in product(
        ["auto", "obdd-a", "obdd-h"][: 3 - one_way], ["python", "numba"]
    ):
        yield {"method": method, "backend": backend}
    yield {"order": system.vertices[::-1]}
    yield {"order": "breadth-first"}


@pytest.mark.parametrize("seed", range(120))
def test_the_engine_agrees_with_every_state_tried_in_turn(seed):
    graph, sources, loads, limit = random_case(seed)
    system = sr.System(graph, sr.Fed(sources, loads, **limit))
    in_hops = "within" not in limit
    times = last_arrivals(graph, sources, loads, in_hops=in_hops)
    in_time = {time: x for time, x in times.items() if time <= min(limit.values(), default=inf)}
    measure = sr.hops if in_hops else sr.delay
    for engine in engines(system):
        assert sr.reliability(system, exact=True, **engine).reliability == sum(in_time.values())
        assert measure(system, exact=True, **engine).distribution == in_time


@pytest.mark.parametrize("seed", range(120, 200))
def test_it_joins_other_requirements_and_shared_risks(seed):
    graph, sources, loads, limit = random_case(seed)
    other = [sr.Reach(loads[0], loads[1]), sr.Fed(loads, sources), sr.Fed(sources, 0, max_hops=2)]
    requirement = sr.Fed(sources, loads, **limit)
    if seed % 4 < 3:
        requirement &= other[seed % 4]
    risk = [next(iter(graph.edges)), sources[0]]
    system = sr.System(graph, requirement, srlg={"flood": risk}, srlg_q=0.25)
    expected = sr.reliability(system, exact=True, method="enumeration").reliability
    for engine in engines(system):
        assert sr.reliability(system, exact=True, **engine).reliability == expected


@pytest.mark.parametrize("directed", [False, True])
def test_hundreds_of_loads_cost_no_more_than_connecting_them(directed):
    """Perfect sources are as good as one, and then it is a broadcast."""
    graph = nx.grid_2d_graph(5, 60)
    for u, v in list(graph.edges)[::9]:  # vertices of degree two, for the reductions
        graph.remove_edge(u, v)
        nx.add_path(graph, [u, (u, v), v])
    sources = random.Random(1).sample(list(nx.grid_2d_graph(5, 60)), 24)
    if directed:
        graph = nx.DiGraph((u, v, {"directed": u in sources}) for u, v in graph.edges)
    as_one = nx.MultiDiGraph() if directed else nx.MultiGraph()
    for key, (u, v, link) in enumerate(graph.edges(data=True)):
        as_one.add_edge(*("one" if end in sources else end for end in (u, v)), key, **link)
    fed = sr.reliability(sr.System(graph, sr.Fed(sources, graph), p=0.95))
    broadcast = sr.reliability(sr.System(as_one, sr.Reach("one"), p=0.95))
    assert 0 < fed.reliability == pytest.approx(broadcast.reliability, rel=1e-12)
    assert fed.stats.states < 1_000_000


def test_every_analysis_takes_it():
    system = sr.System(nx.Graph(FEEDS), sr.Fed(["east", "west"], ["mill", "town"]), p=P)
    assert sr.polynomial(system)(P) == sr.structure_function(system).reliability() == FED
    assert sr.explain(system, exact=True).text().count(str(FED))
    assert sr.verify(system, expect=FED).agrees
    assert sr.minimal_cuts(system).by_size == {1: 2, 2: 3}
    assert sr.minimal_paths(system).count == 3
    assert sr.importance(system, exact=True)["x", "mill"].birnbaum == FED / P
    assert sr.lifetime(system, rate=1, exact=True).mttf == Fraction(3, 4) - Fraction(2, 5)
    assert sr.availability(system, mtbf=9, mttr=1, exact=True).availability == FED
    assert sr.bounds(system).lower <= FED <= sr.bounds(system).upper
    assert sr.compile_diagram(system).evaluate(p=0.9).reliability == pytest.approx(float(FED))
    assert sr.prove(system, survives=1).refuted


def test_sides_that_are_left_out_come_from_the_vertices():
    graph = nx.Graph(FEEDS)
    graph.add_nodes_from([("east", {"source": "Yes"}), ("west", {"source": True, "load": -3})])
    graph.add_nodes_from([("mill", {"load": "2.5"}), ("town", {"load": "yes", "source": pd.NA})])
    graph.add_nodes_from([("x", {"load": 0, "source": "no"}), ("y", {"load": float("nan")})])
    graph.add_node("ruin", load=4, in_service=False)
    whole = sr.Fed(["east", "west"], ["mill", "town"])
    for given in (sr.Fed(), sr.Fed(sr.any_of(whole.sources)), sr.Fed(loads=pd.Index(whole.loads))):
        assert sr.System(graph, given).requirement == whole
    assert sr.System(graph, sr.Fed("east")).requirement == sr.Fed(["east"], whole.loads)


@pytest.mark.parametrize(
    ("attributes", "make", "message"),
    [
        ({}, sr.Fed, "no vertex in service has the attribute source"),
        ({"source": 1}, sr.Fed, "no vertex in service has a positive attribute load"),
        ({"source": "survey"}, sr.Fed, "vertex x: source is 'survey'; write true or false"),
        ({"source": 1, "load": "high"}, sr.Fed, "vertex x: load is 'high'; write a number"),
        ({}, lambda: sr.Fed(sr.all_of("xy"), "mill"), "any one of its sources"),
        ({}, lambda: sr.Fed([], "mill"), "is empty"),
        ({}, lambda: sr.Fed(pd.Series({2: 1, 3: 1}), "mill"), "list the vertices themselves"),
        ({}, lambda: sr.Fed([True, False], "mill"), "list the vertices themselves"),
        ({}, lambda: sr.Fed(pd.Series([True, False]), "mill"), "list the vertices themselves"),
        ({}, lambda: sr.Fed("east", ["mil"]), "did you mean 'mill'"),
    ],
)
def test_refusals(attributes, make, message):
    graph = nx.Graph(FEEDS)
    graph.nodes["x"].update(attributes)
    with pytest.raises(sr.InputError, match=message):
        sr.System(graph, make())


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "net.csv").write_text("from,to\n" + "".join(f"{u},{v}\n" for u, v in FEEDS))
    rows = "east,yes,0\nwest,yes,0\nmill,no,3\ntown,no,8\nx,no,0\ny,no,0\n"
    (tmp_path / "sites.csv").write_text("node,source,load\n" + rows)


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--fed -s east -s west -t mill -t town", FED),
        ("--fed -s east -s west --source-need 1 -t mill -t town", FED),
        ("--fed --nodes sites.csv", FED),
        ("--fed --nodes sites.csv -s east", P**4),
        ("--fed --nodes sites.csv --max-hops 2", P**4),
        ("--nodes sites.csv -k x -k y --and=--fed", P**3 * (1 - (1 - P) ** 2)),
    ],
)
def test_the_command_asks_it(options, expected):
    found = answer(f"reliability net.csv -p .9 {options}")
    assert found["reliability"] == pytest.approx(float(expected))


def test_one_way_links_can_be_made_two_way_to_ask_whether_all_are_connected():
    arcs = "digraph { a -> b; b -> c }"
    assert "(--undirected)" in run("reliability - -p .9", arcs).stderr
    assert answer("reliability - -p .9 --undirected", arcs)["reliability"] == pytest.approx(0.81)


@pytest.mark.usefixtures("files")
def test_a_file_with_sources_and_loads_offers_it_or_asks_it():
    asked = "reliability net.csv -p .9 --nodes sites.csv"
    assert answer(asked)["question"] == "all vertices are connected"
    assert "give --fed" in run(asked).stderr
    assert "--fed" not in run(f"{asked} --all").stderr
    assert "one-way links, so asking whether each" in run(f"{asked} --directed").stderr
    one_way = answer(f"{asked} --directed")["reliability"]
    assert one_way == pytest.approx(0.9**3 * (1 - 0.1**2))


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--fed --all", "ask different questions"),
        ("--fed -s east -t mill -t town --need 1", "leave out --need"),
        ("--fed -t mill", "(-s V for each)"),
    ],
)
def test_the_command_refuses(options, message):
    result = run(f"reliability net.csv -p .9 {options}")
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize("seed", range(200, 260))
def test_dd_agrees_with_every_state_tried_in_turn(seed):
    graph, sources, loads, _ = random_case(seed)
    expected = sum(last_arrivals(graph, sources, loads, in_hops=True).values())
    assert sr.structure_function(sr.System(graph, sr.Fed(sources, loads))).reliability() == expected


def test_dd_takes_many_sources_and_loads():
    graph = nx.grid_2d_graph(4, 30)
    system = sr.System(graph, sr.Fed(random.Random(2).sample(list(graph), 30), graph), p=P)
    assert sr.structure_function(system).reliability() == (
        sr.reliability(system, exact=True).reliability
    )


def test_a_tuple_may_be_one_vertex():
    system = sr.System(nx.grid_2d_graph(1, 3), sr.Fed((0, 0), ((0, 1), (0, 2))), p=0.9)
    assert sr.reliability(system).reliability == 0.81
