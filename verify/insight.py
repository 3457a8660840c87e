"""Importance and cuts, against one float run of the same system."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from math import isclose

import networkx as nx

import symrel as sr
from verify.measure import Finding, best_times, corners, race, shuffled

_INSTANT_SECONDS = 0.5


def design_insight() -> Iterator[Finding]:
    """Importance and minimal cuts, against one float run."""
    grid = shuffled("grid:10x10")
    for q in (0.1, 1e-9):
        system = sr.System(grid, corners(grid), q=q)
        (once, ranking), (answer, ranked) = race(
            partial(sr.reliability, system), partial(sr.importance, system)
        )
        measured = f"{len(ranked)} links in {ranking:.3f} s against {once:.3f} s: "
        measured += f"{ranking / once:.1f}×"
        finding = Finding(f"10×10 importance, q = {q}", measured, "within 4×", ranking <= 4 * once)
        yield finding.provided(isclose(answer.unreliability, ranked.unreliability, rel_tol=1e-12))

    system = sr.System(_backbone(), sr.Connected(), q=1e-4)
    size = f"{len(system.vertices)} vertices, {len(system.links)} links"
    for case, run in (
        ("Backbone cuts up to size 3", partial(sr.minimal_cuts, system, max_size=3)),
        ("Backbone importance", partial(sr.importance, system)),
    ):
        once, time = best_times(partial(sr.reliability, system), run)
        measured = f"{size}: {time:.3f} s, {time / once:.1f}× a float run"
        yield Finding(case, measured, f"under {_INSTANT_SECONDS} s", time < _INSTANT_SECONDS)


def _backbone() -> nx.Graph[int]:
    import topohub

    found = topohub.get("backbone/north_america_nosc")
    return nx.Graph((link["source"], link["target"]) for link in found["edges"])
