"""The mesh model by other roads: 50-digit linear algebra, and a chain that lumps nothing."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import Any

import mpmath  # type: ignore[import-untyped]
import networkx as nx
import numpy as np
from scipy.linalg import expm
from scipy.optimize import linprog

from symrel.markov.chain import Chain
from symrel.model.components import Graph


def fifty_digits(chain: Chain, time: float | None = None) -> dict[str, float]:
    """The measures, by LU decomposition and mpmath's matrix exponential."""
    kept = [chain.states.index(state) for state in chain.reachable]
    states = chain.reachable
    alive = [i for i, state in enumerate(states) if state.kind != "failed"]
    down = [i for i, state in enumerate(states) if state.kind != "working"]
    exact = chain.generator().extract(kept, kept)
    with mpmath.workdps(50):
        generator = mpmath.matrix(exact.evalf(50).tolist())
        lasting = mpmath.matrix(exact.extract(alive, alive).evalf(50).tolist())
        balance = generator.T
        balance[0, :] = mpmath.ones(1, len(states))
        steady = mpmath.lu_solve(balance, mpmath.unitvector(len(states), 1))
        found = {
            "unavailability": sum(steady[i] for i in down),
            "reward": sum(steady[i] * state.reward for i, state in enumerate(states)),
            "mttf": mpmath.lu_solve(-lasting, mpmath.ones(len(alive), 1))[0],
        }
        if time is not None:
            now = mpmath.expm(generator * time)
            reliability = sum(mpmath.expm(lasting * time)[0, :])
            found["unavailability then"] = sum(now[0, i] for i in down)
            found["reliability then"] = reliability
            found["unreliability then"] = 1 - reliability
        return {name: float(value) for name, value in found.items()}


def performance_by_paths(graph: Graph, failed: Sequence[Any]) -> float:
    """The share rerouted in a simple undirected graph, with a variable for every detour."""
    left = nx.restricted_view(graph, [], failed)
    detours = [
        (link, set(map(frozenset, pairwise(path))))
        for link in failed
        for path in nx.all_simple_paths(left, *link)
    ]
    if not detours:
        return 0
    rows = [[owner == link for owner, _ in detours] for link in failed]
    rows += [[frozenset(link) in used for _, used in detours] for link in left.edges]
    lost = [graph.edges[link]["working"] for link in failed]
    spare = [graph.edges[link]["spare"] for link in left.edges]
    best: Any = linprog(-np.ones(len(detours)), A_ub=np.array(rows, float), b_ub=lost + spare)
    return float(-best.fun / sum(lost))


def unlumped(
    graph: Graph, stages: int, threshold: float, rates: tuple[float, float, float], time: float
) -> dict[str, float]:
    """A state for every sequence of failed links. Plain floats, so keep the rates mild."""
    failure, restoration, repair = rates
    performance = cache(lambda failed: performance_by_paths(graph, list(failed)) if failed else 1)
    chain: nx.DiGraph[tuple[str, tuple[Any, ...]]] = nx.DiGraph()
    waiting: list[tuple[Any, ...]] = [()]
    while waiting:
        failed = waiting.pop()
        left = [link for link in graph.edges if link not in failed]
        if len(failed) == stages:
            chain.add_edge(("up", failed), ("failed", failed), weight=len(left) * failure)
            chain.add_edge(("failed", failed), ("up", failed[:-1]), weight=repair)
            continue
        for link in left:
            after = (*failed, link)
            kind = "up" if performance(frozenset(after)) > threshold - 1e-9 else "failed"
            chain.add_edge(("up", failed), ("restoring", after), weight=failure)
            chain.add_edge(("restoring", after), (kind, after), weight=restoration)
            chain.add_edge((kind, after), ("up", failed), weight=repair)
            waiting += [after] if kind == "up" else []
    generator = nx.to_numpy_array(chain)
    generator -= np.diag(generator.sum(axis=1))
    down = np.array([kind != "up" for kind, _ in chain])
    alive = np.array([kind != "failed" for kind, _ in chain])
    rewards = [performance(frozenset(failed)) * (kind == "up") for kind, failed in chain]
    balance = np.vstack([np.ones(len(chain)), generator.T[1:]])
    steady = np.linalg.solve(balance, np.eye(len(chain))[0])
    lasting = generator[alive][:, alive]
    return {
        "unavailability": steady[down].sum(),
        "reward": steady @ rewards,
        "mttf": np.linalg.solve(-lasting, np.ones(len(lasting)))[0],
        "unavailability then": expm(generator * time)[0, down].sum(),
        "reliability then": expm(lasting * time)[0].sum(),
    }


def errors(solution: Any, reference: dict[str, float]) -> dict[str, float]:
    """A solution's relative error in each quantity. 'Then' is at its first time."""

    def value(name: str) -> float:
        source = solution.moments[0] if name.endswith(" then") else solution
        return float(getattr(source, name.removesuffix(" then")))

    return {name: abs(value(name) / right - 1) for name, right in reference.items()}
