"""The slopes as expanded polynomials in the user's own symbols."""

from __future__ import annotations

from typing import Any

from symrel.engine.build.stored import StoredDiagram
from symrel.engine.folds.gradient import Gradient, converted, slopes_of
from symrel.engine.folds.ring import SymbolRing, checked_terms

_TERM_BYTES = 48


def symbolic_gradient(whole: StoredDiagram, ring: SymbolRing) -> Gradient:
    """As polynomials of the ring."""

    def watch(values: list[Any]) -> None:
        whole.allowance.keep(_TERM_BYTES * (checked_terms(values) + 2 * len(values)))

    factors = [ring.factors[chance] for chance in whole.diagram.probabilities]
    return converted(slopes_of(whole, factors, watch), ring.element)
