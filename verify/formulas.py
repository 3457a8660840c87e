"""The cost of exact polynomials."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from math import isclose
from time import perf_counter

from flint import fmpz_mat

import symrel as sr
from symrel.model.components import Graph
from verify.measure import Finding, race, shuffled


def polynomials() -> Iterator[Finding]:
    """All-terminal polynomials of square grids."""
    system = sr.System(shuffled("grid:10x10"), sr.Connected(), p=0.9)
    (exact, floats), (polynomial, answer) = race(
        partial(sr.polynomial, system), partial(sr.reliability, system)
    )
    measured = f"{exact:.2f} s against the float run's {floats:.3f} s: {exact / floats:.1f}×"
    agree = isclose(polynomial(0.9), answer.reliability, rel_tol=1e-12)
    yield Finding("10×10 polynomial", measured, "within 30×", exact <= 30 * floats).provided(agree)

    grid = shuffled("grid:12x12")
    system = sr.System(grid, sr.Connected(), p=0.9)
    start = perf_counter()
    polynomial = sr.polynomial(system)
    measured = f"{perf_counter() - start:.1f} s, R(0.9) = {polynomial(0.9):.15g}"
    has_the_trees = polynomial.counts[len(grid) - 1] == _spanning_trees(grid)
    has_the_value = isclose(polynomial(0.9), sr.reliability(system).reliability, rel_tol=1e-12)
    yield Finding("12×12 polynomial", measured, "finishes, right", has_the_trees and has_the_value)


def _spanning_trees(graph: Graph) -> int:
    """The number of spanning trees, by Kirchhoff's theorem."""
    _, *others = graph
    laplacian = [
        [graph.degree(u) if u == v else -graph.has_edge(u, v) for v in others] for u in others
    ]
    return int(fmpz_mat(laplacian).det())
