"""Crude Monte Carlo: draw states at random, and count those that fail."""

from __future__ import annotations

from collections import Counter

from symrel.errors import InputError
from symrel.methods.states import States
from symrel.methods.work import MethodStep, Work
from symrel.model.system import System

_DRAWS_PER_BATCH = 2**20
_DRAWS_PER_OPERATION = 20


def count_failures(system: System, work: Work, samples: int, seed: int) -> int:
    """In how many of `samples` independent states the system fails."""
    import numpy as np

    try:
        q = np.array([float(system.probabilities[item].q) for item in system.components])
    except TypeError:
        raise InputError("sampling needs numbers, not symbols", "give p or q (-p, -q)") from None
    states = States(system, work)
    # A state is searched once a batch, so those in which nothing has failed cost only the draw.
    task = f"drawing {samples:,} samples"
    work.expect(samples, task)
    searched = min(1 - float(np.prod(1 - q)), 2.0 ** min(states.size, 64) / 10_000)
    work.expect(
        samples * (searched * states.search_cost + 2 + states.size / _DRAWS_PER_OPERATION), task
    )

    def step(failed: int, times: int, works: bool) -> MethodStep:
        outcome = "works" if works else "fails"
        return MethodStep(f"{times:,} × down: {states.names(failed)}; the system {outcome}")

    draw = np.random.default_rng(seed)
    batch = max(1, _DRAWS_PER_BATCH // max(16, states.size))
    failures = 0
    for done in range(0, samples, batch):
        work.report("Sampling", done, samples)
        down = draw.random((min(batch, samples - done), states.size)) < q
        rows = Counter(map(bytes, np.packbits(down, axis=1, bitorder="little")))
        for row, times in rows.items():
            works = states.works(failed := int.from_bytes(row, "little"))
            work.note(step, failed, times, works)
            failures += 0 if works else times
    return failures


def interval(failures: int, samples: int, confidence: float) -> tuple[float, float]:
    """The Clopper-Pearson interval for the chance of failing.

    It comes from the binomial distribution itself, so it does not shrink to a point when no
    failure is drawn, as the normal approximation's does.

    >>> round(interval(0, 1000, 0.95)[1], 6)
    0.003682
    """
    from scipy.special import betainccinv, betaincinv

    tail, survivals = (1 - confidence) / 2, samples - failures
    lower = float(betaincinv(failures, survivals + 1, tail)) if failures else 0.0
    upper = float(betainccinv(failures + 1, survivals, tail)) if survivals else 1.0
    return lower, upper
