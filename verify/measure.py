"""What the benchmarks share: shuffled networks, timing, and a line for each finding."""

from __future__ import annotations

import gc
import random
from collections.abc import Callable, Mapping
from importlib.resources import files
from time import perf_counter
from typing import Any, NamedTuple, TypeVar
from unittest.mock import patch
from warnings import catch_warnings

import networkx as nx

import symrel as sr
from symrel.model.components import Graph

Name = TypeVar("Name")


class Finding(NamedTuple):
    case: str
    measured: str
    target: str
    met: bool

    @classmethod
    def of_speed(cls, case: str, measured: str, ratio: float, target: int | None) -> Finding:
        """`ratio` is the baseline's time over ours. With no `target`, it is only reported."""
        measured += f": {ratio:,.{2 if ratio < 1 else 1 if ratio < 100 else 0}f}×"
        if target is None:
            return cls(case, measured, "the same answer", True)
        return cls(case, measured, f"at least {target}×", ratio >= target)

    def provided(self, agree: bool) -> Finding:
        """A time counts for nothing unless the answers that were timed agree."""
        if agree:
            return self
        return self._replace(measured=f"{self.measured}, ANSWERS DIFFER", met=False)

    def __str__(self) -> str:
        return (
            f"  {self.case:<34}{self.measured:<62}{self.target:<20}{'ok' if self.met else 'MISSED'}"
        )


def shuffled(name: str, *, directed: bool = False) -> Graph:
    """A built-in network with its links listed in a random order."""
    graph = sr.network(name, directed=directed)
    links = list(graph.edges)
    random.Random(0).shuffle(links)
    return type(graph)(links)


def backbone(name: str) -> Graph:
    """A network from topohub, in a random order. Its links have their kilometres as `dist`."""
    import topohub

    with catch_warnings(action="ignore", category=ResourceWarning):  # it leaves its file open
        links = topohub.get(name)["edges"]
    random.Random(0).shuffle(links)
    return nx.Graph([(link["source"], link["target"], {"dist": link["dist"]}) for link in links])


def zoo_and_sndlib() -> list[str]:
    """The names of topohub's networks from these two collections."""
    return sorted(
        f"{collection}/{file.name.removesuffix('.json')}"
        for collection in ("topozoo", "sndlib")
        for file in (files("topohub") / "data" / collection).iterdir()
        if file.name.endswith(".json")
    )


def corners(graph: Graph) -> sr.Reach:
    return sr.Reach(0, len(graph) - 1)


def one_thread() -> Any:
    """A context, or a decorator, in which the engine keeps to one thread."""
    return patch("numba.config.NUMBA_NUM_THREADS", 1)


def race(*tasks: Callable[[], Any], rounds: int = 3) -> tuple[list[float], list[Any]]:
    """Each task's least time, and its last answer.

    All get the same rounds, and take turns, so that a drift in speed touches all alike.
    """
    times = [float("inf")] * len(tasks)
    answers: list[Any] = [None] * len(tasks)
    for _ in range(rounds):
        for index, task in enumerate(tasks):
            answers[index] = None  # freeing the last answer is no part of this one
            gc.collect()
            start = perf_counter()
            answers[index] = task()
            times[index] = min(times[index], perf_counter() - start)
    return times, answers


def best_times(*tasks: Callable[[], object], rounds: int = 3) -> list[float]:
    return race(*tasks, rounds=rounds)[0]


def quickest(ways: Mapping[Name, Callable[[], object]]) -> Name:
    """The name of the quickest way. One try is enough to judge those that take seconds."""
    if len(ways) == 1:
        return next(iter(ways))
    times = best_times(*ways.values(), rounds=1)
    if min(times) < 1:
        times = list(map(min, times, best_times(*ways.values(), rounds=2)))
    return list(ways)[times.index(min(times))]
