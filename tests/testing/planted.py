"""An engine for every model, written from docs/engines.md alone, with a fault named by argv[1]."""

import json
import os
import sys
import time
from fractions import Fraction
from itertools import product
from math import inf, prod


def distances(case, clause, source, links, vertices):
    in_hops, found = clause["within"] is None, {source: 0}
    for _, i in product(vertices, links):
        ends = case["link_from"][i], case["link_to"][i]
        for u, v in [ends] if case["link_directed"][i] else [ends, ends[::-1]]:
            if u in found and v in vertices:
                passing = 0 if in_hops or u == source else Fraction(case["vertex_delays"][u])
                length = 1 if in_hops else Fraction(case["link_delays"][i]) + passing
                found[v] = min(found.get(v, inf), found[u] + length)
    return found


def has_quorums(present, groups):
    return all(len(present & {*group["members"]}) >= group["need"] for group in groups)


def holds(case, clause, links, vertices):
    limit = clause["max_hops"] if clause["within"] is None else Fraction(clause["within"])
    served = set()
    for source in vertices & {v for group in clause["sources"] for v in group["members"]}:
        found = distances(case, clause, source, links, vertices)
        if has_quorums({v for v in found if limit is None or found[v] <= limit}, clause["targets"]):
            served.add(source)
    return has_quorums(served, clause["sources"])


def reliability(case):
    chances = {
        (kind, i): Fraction(p)
        for kind in ("link", "vertex", "risk")
        for i, p in enumerate(case[f"{kind}_exact_p"])
    }
    total = Fraction(0)
    for state in product(*([0, 1] if 0 < p < 1 else [p] for p in chances.values())):
        up = dict(zip(chances, state, strict=True))
        links, vertices = ({i for k, i in up if k == x and up[k, i]} for x in ("link", "vertex"))
        for risk in range(case["risk_count"]):
            if not up["risk", risk]:
                links -= {*case["risk_links"][risk]}
                vertices -= {*case["risk_vertices"][risk]}
        if all(holds(case, clause, links, vertices) for clause in case["clauses"]):
            total += prod(p if up[item] else 1 - p for item, p in chances.items() if 0 < p < 1)
    return total


def misbehave(fault, case):
    match fault:
        case "exit":
            sys.exit("\x1b[2J<b>three links</b>")
        case "signal":
            os.kill(os.getpid(), 9)
        case "hang":
            time.sleep(600)
        case "chatter":
            print("solving")
        case "twice":
            print(json.dumps({"id": case["id"], "declined": "twice"}))


def main(fault):
    for seen, line in enumerate(sys.stdin):
        case = json.loads(line)
        if case["link_count"] >= 3:
            misbehave(fault, case)
        if fault == "two-way":
            case["link_directed"] = [False] * case["link_count"]
        works = reliability(case) if case["vertex_count"] <= 6 else None
        answer = {"declined": "too large"}
        if works is not None:
            answer = {"reliability": float(works), "unreliability": float(1 - works)}
        if fault == "no solver" and works not in (0, 1):
            answer = {"declined": "the solver did not load"}
        elif fault == "exact":
            answer = {"reliability": str(works), "unreliability": str(1 - works)}
        elif fault == "nearly exact":
            answer = {"reliability": str(works + Fraction(1, 10**40))}
        elif fault == "no unreliability":
            del answer["unreliability"]
        elif fault == "stale" and seen == 3:
            answer["reliability"] = 2
        print(json.dumps({"id": case["id"]} | answer), flush=True)
        if fault == "once":
            return
    sys.exit(fault == "at the end")


if __name__ == "__main__":
    main(sys.argv[1])
