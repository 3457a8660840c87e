"""Small systems, records and command lines, made only with what the first release had."""

from pathlib import Path

import networkx as nx

import symrel as sr

HERE = Path(__file__).parent
STORED = HERE / "stored"
PATHS = {"y1": [1, 6], "y2": [1, 5, 7, 8], "y3": [3, 4, 7, 8]}
BRIDGE = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]


def bridge(requirement=None, kind=nx.Graph, **options):
    return sr.System(kind(BRIDGE), requirement or sr.Reach(0, 3), **options)


def systems():
    """One of each kind that has a fingerprint of its own."""
    delays = dict(zip(BRIDGE, [1, 5, 1, 5, 1], strict=True))
    return {
        "plain": bridge(p=0.9),
        "directed": bridge(kind=nx.DiGraph, p=0.9),
        "deadline": bridge(sr.Reach(0, 3, within=3), p=0.9, delay=delays),
        "hops": bridge(sr.Reach(0, 3, max_hops=2), p=0.9),
        "risk": bridge(p=0.9, srlg={"duct": [(0, 1), (0, 2)]}, srlg_q=0.25),
        "traffic": sr.traffic_system(PATHS, demand=200, capacity=100, p=0.9),
        "routed": sr.routed_system(bridge(p=0.9), max_hops=2, demand=2),
        "vertices": bridge(p=0.9, node_p=0.5, perfect_terminals=True),
        "connected": bridge(sr.Connected(), p=0.9),
        "quorum": bridge(sr.Reach(0, sr.at_least(1, [1, 2])), p=0.9),
    }


def records():
    """An instance of each public class, and of the unnamed ones that results hand out."""
    from symrel.model.requirements import Clause

    system, symbolic = bridge(p=0.9), bridge()
    found = [
        *(system, systems()["traffic"], sr.Reach(0, 3), sr.Connected()),
        *(system.links[0], sr.Vertex(0), sr.SharedRisk("duct"), sr.Element("cable")),
        *(sr.reliability(system), sr.polynomial(symbolic), sr.formula(symbolic)),
        *(sr.hops(system), sr.minimal_cuts(system), sr.importance(system), sr.bounds(system)),
        *(sr.lifetime(symbolic, rate=1), sr.availability(symbolic, mtbf=9, mttr=1)),
        *(sr.surviving_capacity(systems()["traffic"]), sr.survival_signature(symbolic)),
        sr.compare(symbolic, bridge(sr.Connected())),
        *(sr.Family.named("ladder"), sr.closed_form("ladder")),
        sr.survivability(links=10, coverage=[0.9, 0.06, 0.04], stages=2, **RATES),
        *(sr.approximate(system), sr.monte_carlo(system, samples=10, seed=1)),
        *(sr.steps(system, "factoring"), sr.explain(system), sr.compile_diagram(system)),
        *(sr.verify(system), sr.prove(system, survives=1), sr.structure_function(system)),
        sr.report(sr.System(nx.path_graph(2), sr.Reach(0, 1), p=0.9)),
        Clause((sr.all_of([0]),), (sr.all_of([3]),)),
    ]
    if hasattr(sr, "Fed"):
        found += [sr.Fed([0], [3]), sr.cut_off(sr.System(nx.empty_graph(2), sr.Connected()))]
    named = {"System" if type(x) is type(found[0]) else type(x).__name__: x for x in found}
    table = sr.batch(system, workers=1)
    return named | {
        "all_of()": sr.all_of([0, 1]),
        "batch()": table,
        "batch()[0]": table[0],
        "CompiledDiagram.evaluate()": named["CompiledDiagram"].evaluate(0.5),
        "Reliability.stats": named["Reliability"].stats,
        "Importance[link]": named["Importance"][system.links[0]],
        "Verification.rows[0]": named["Verification"].rows[0],
        "Explanation.levels[0]": named["Explanation"].levels[0],
        "Survivability.full": named["Survivability"].full,
    }


RATES = {"failure_rate": 0.001, "restoration_rate": 100, "repair_rate": 0.1}
_MESH = "--failure-rate 0.001 --restoration-rate 100 --repair-rate 0.1"

# Each is run with --json, in the folder of stored files.
COMMAND_LINES = f"""\
reliability bridge -p 0.9
reliability bridge -p 0.9 --exact
reliability bridge
reliability bridge -p 1
reliability bridge -p 0.9 --method factoring --steps
reliability bridge -p 0.9 --method enumeration
reliability bridge -p 0.9 -s 0 -s 1 -t 2 -t 3 --need 1
reliability pieces.csv -p 0.9
bounds bridge -p 0.9
bounds grid:3x3 -p 0.9 --max-states 2 --backend python
approximate bridge -p 0.9 --up-to 2 --steps
approximate bridge -p 0.9 --method truncated-cut-sets --exact
approximate bridge -p 0.9 --method monte-carlo --samples 20 --seed 1 --steps
delay bridge -p 0.9 --delay 2
delay bridge -p 0.9 --delay 1.5 --resolution 1 --exact
delay bridge --delay 2 --polynomial
hops bridge -p 0.9
hops bridge --polynomial
polynomial bridge
polynomial bridge -p 0.9 --view all --solve 0.99
polynomial bridge -p 0.9 --exact --view cuts
expression bridge -q q --node-p r
expression bridge --each --form steps
closed-form ladder
closed-form ladder --all -n 5 -p 0.9
closed-form ladder -n 3
closed-form ladder -n 3 -p 0.9 --exact
compare bridge complete:2
compare bridge complete:2 --exact
compare bridge ladder:2
survival-signature bridge
survival-signature bridge -p 0.9 --node-p 0.8 --exact
cuts bridge
cuts bridge -p 0.9 --max-size 2 --limit 1
paths bridge -p 0.9 --exact
importance bridge -p 0.9
importance bridge -p 0.9 --exact --limit 2
importance bridge --symbolic
lifetime bridge --rate 0.1 --time 1,2
lifetime bridge --rate 1 --exact
lifetime bridge --rate 0.1 --shape 2
availability bridge --mtbf 9 --mttr 1
availability bridge --mtbf 9 --mttr 1 --unit days --exact
traffic paths.json
traffic paths.json --show distribution
traffic paths.csv --show distribution
traffic paths.json --show polynomial
traffic paths.json --show verification
traffic bridge -p 0.9 --max-hops 2 --demand 1 --exact
survivability --links 10 --coverage 0.9,0.06,0.04 --stages 2 {_MESH}
survivability complete:4 --working 10 --spare 6 --time 1,10 {_MESH}
survivability complete:4 --working 10 --spare 6 --exact {_MESH}
verify bridge -p 0.9
verify bridge -p 0.9 --expect 0.5
verify bridge --expect p**2
verify bridge -p 0.9 --hops --exact
prove bridge
prove bridge --survives 1
prove bridge --survives 2
explain bridge -p 0.9
explain bridge --method tie-sets
explain bridge -p 0.9 --method monte-carlo --samples 5 --seed 1
explain paths.json --demand 200
info bridge
info network.json
info pieces.csv -p 0.9""".splitlines()
