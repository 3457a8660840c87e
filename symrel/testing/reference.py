"""The answer that a program is held to."""

from __future__ import annotations

from fractions import Fraction

from symrel.analysis.reliability import reliability
from symrel.methods.enumeration import enumerate_states
from symrel.model.system import System
from symrel.support.run import Run
from symrel.symbolic.structure import structure_function
from symrel.testing.protocol import as_line, request_data

_MOST_ENUMERATED = 10


def exact_reliability(system: System, run: Run) -> Fraction:
    """The engine's fraction, once enumeration or dd has found the same."""
    found = reliability(system, exact=True, run=run).reliability
    seconds = max(run.seconds_left, 1e-9)
    if len(system.components) <= _MOST_ENUMERATED:
        second = enumerate_states(system, max_seconds=seconds).reliability()
    else:
        second = structure_function(system, max_seconds=seconds).reliability(max_seconds=seconds)
    if found != second:
        # No SymrelError: the fault is ours, and must not pass for bad input or for a finding.
        line = as_line(request_data(0, system))
        raise RuntimeError(f"symrel's own methods disagree on a case\n{line}")
    return Fraction(found)
