"""How the availability falls from 1 to its long-run value, after a start with all working."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from symrel.analysis.time.lifetime import read_times
from symrel.engine import Curve, Diagram, EngineOptions, Factors, Floats
from symrel.errors import InputError
from symrel.model.components import Component
from symrel.model.numbers import Exact
from symrel.model.system import System


class Repaired(NamedTuple):
    """A component is down at t with probability q × (1 − exp(−t / settling_time))."""

    p: float
    q: float
    settling_time: float

    def factors(self, times: Floats) -> Factors:
        elapsed = times / self.settling_time
        return Factors(-self.q * np.expm1(-elapsed), self.p + self.q * np.exp(-elapsed))


def repair_laws(system: System, mttr: Mapping[Component, Exact]) -> dict[Component, Repaired]:
    if system.components and (not mttr or system.needs_formulas(exact=False)):
        raise InputError(
            "the availability over time needs numbers for mtbf and mttr (--mtbf and --mttr)"
        )
    chances = {component: system.probabilities[component] for component in system.components}
    # 1 / (1/mtbf + 1/mttr) is p × mttr.
    return {c: Repaired(float(x.p), float(x.q), float(x.p * mttr[c])) for c, x in chances.items()}


def point_availability(
    system: System, mttr: Mapping[Component, Exact], times: Any, engine: EngineOptions
) -> Floats:
    laws = repair_laws(system, mttr)
    diagram = Diagram(system, **engine)
    # A curve's `at` asks a law only for its factors.
    in_order: list[Any] = [laws[component] for component in diagram.components]
    return Curve(diagram, in_order).at(read_times(times))
