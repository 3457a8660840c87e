"""The gradient for importance and availability, in the arithmetic that a system asks for."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from operator import truediv
from typing import Any, NamedTuple

from symrel.engine import Gradient, StoredDiagram, as_decimal, exact_gradient, float_gradient
from symrel.model.probability import Probability
from symrel.model.system import System

REMEDY = "floats rather than exact answers, or p = 1 for components that hardly fail"


class Arithmetic(NamedTuple):
    """Decimals that become floats, or fractions, or polynomials that become SymPy expressions."""

    q: Callable[[Probability], Any]
    result: Callable[[Any], Any]
    quotient: Callable[[Any, Any], Any]
    infinity: Any = math.inf

    def ratio(self, above: Any, below: Any) -> Any:
        """A quotient in the type of the results: infinite for x/0, and None for 0/0."""
        if below == 0:
            return None if above == 0 else self.infinity
        return self.quotient(above, below)


_FLOATS = Arithmetic(lambda chance: as_decimal(chance.q), float, lambda a, b: float(a / b) + 0.0)
_FRACTIONS = Arithmetic(lambda chance: chance.q, Fraction, truediv)


def gradient_of(system: System, stored: StoredDiagram, exact: bool) -> tuple[Gradient, Arithmetic]:
    if system.needs_formulas(exact=exact):
        import sympy

        from symrel.engine import SymbolRing, symbolic_gradient

        ring = SymbolRing(list(map(system.probabilities.__getitem__, system.components)))
        formulas = Arithmetic(lambda c: ring.factors[c].down, ring.expression, ring.ratio, sympy.oo)
        return symbolic_gradient(stored, ring), formulas
    if exact:
        return exact_gradient(stored, stored.diagram.probabilities), _FRACTIONS
    return float_gradient(stored, stored.diagram.probabilities), _FLOATS
