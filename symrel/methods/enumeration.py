"""State enumeration: the definitions of a working system and its delay, tried on every state."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import compress, count
from typing import Any

from symrel.errors import BudgetError, Limit
from symrel.methods.weights import Weights
from symrel.model.components import Component
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.definition import Definition
from symrel.model.kinds import require_kind
from symrel.model.numbers import Exact
from symrel.model.system import System, check_system
from symrel.model.validation import check_flags
from symrel.support.run import Progress, Run
from symrel.support.text import counted

MAX_STEPS = 2**26
"""Limit on states × sources × (vertices + links): about 20 components, and ten seconds."""

_STATES_PER_REPORT = 1024


def delay_in_state(
    system: System, failed: Iterable[Component] = (), *, in_hops: bool = False
) -> Fraction | None:
    """The system's delay, or its hop count, when these components have failed.

    None if the system fails, as it does when it misses a deadline in either measure.

    >>> from symrel import Link, Reach, network
    >>> bridge = System(network("bridge"), Reach(0, 3), delay=0.1)
    >>> delay_in_state(bridge), delay_in_state(bridge, [Link(0, 1), Link(2, 3)], in_hops=True)
    (Fraction(1, 5), Fraction(3, 1))
    """
    check_flags(in_hops=in_hops)
    search = require_kind(system, ConnectivitySystem, "a delay").definition()
    return next(search.delays([search.taken_down(failed)], in_hops=in_hops))


@dataclass(frozen=True)
class Enumeration:
    """A system's truth table. Bit i of a state's number is set if component i has failed."""

    system: System
    table: bytes = field(repr=False)

    def failed(self, state: int) -> frozenset[Component]:
        """The components that have failed in the state with this number."""
        return frozenset(item for i, item in enumerate(self.system.components) if state >> i & 1)

    def counts(self) -> tuple[int, ...]:
        """The numbers of working states with 0, 1, 2, ... working components."""
        size = len(self.system.components)
        counts = [0] * (size + 1)
        for state, working in enumerate(self.table):
            counts[size - state.bit_count()] += working
        return tuple(counts)

    def reliability(self) -> Exact:
        """The probability of the working states: a fraction, or else a SymPy expression."""
        return _probability(compress(count(), self.table), self.system, Weights(self.system))


def enumerate_states(
    system: System,
    *,
    max_steps: int = MAX_STEPS,
    max_seconds: float | None = None,
    progress: Progress | None = None,
) -> Enumeration:
    """Search the network once in each of its 2**n states.

    >>> from symrel import Reach, network
    >>> bridge = enumerate_states(System(network("bridge"), Reach(0, 3), p=0.9))
    >>> bridge.counts(), bridge.reliability()
    ((0, 0, 2, 8, 5, 1), Fraction(12231, 12500))
    """
    check_system(system)
    _check_size(system, max_steps)
    search, run = system.definition(), Run(max_seconds, progress=progress)
    return Enumeration(system, bytes(map(search.works, _reported(system, search, run))))


def enumerate_delays(
    system: System,
    *,
    in_hops: bool = False,
    max_steps: int = MAX_STEPS,
    max_seconds: float | None = None,
    progress: Progress | None = None,
) -> dict[Fraction, Exact]:
    """The exact probability of each delay, or hop count, that can occur, smallest first.

    >>> from symrel import Reach, network
    >>> enumerate_delays(System(network("bridge"), Reach(0, 3)), in_hops=True)
    {Fraction(2, 1): -p**4 + 2*p**2, Fraction(3, 1): 2*p**5 - 4*p**4 + 2*p**3}
    """
    check_flags(in_hops=in_hops)
    search = require_kind(system, ConnectivitySystem, "a delay").definition()
    _check_size(system, max_steps)
    weights, run = Weights(system), Run(max_seconds, progress=progress)
    states: dict[Fraction, list[int]] = defaultdict(list)
    delays = search.delays(_reported(system, search, run), in_hops=in_hops)
    for state, delay in enumerate(delays):
        if delay is not None:
            states[delay].append(state)
    return {delay: _probability(states[delay], system, weights) for delay in sorted(states)}


def _reported(system: System, search: Definition, run: Run) -> Iterator[set[int]]:
    """What is down in each state, in the order of their numbers."""
    total = 2 ** len(system.components)
    for state, down in enumerate(search.every_state()):
        if state % _STATES_PER_REPORT == 0:
            run.report("Enumerating", state, total)
        yield down
    run.report("Enumerating", total, total)


def _probability(states: Iterable[int], system: System, weights: Weights) -> Exact:
    """The probability of being in one of the states with these numbers."""
    sums: dict[int, Any] = dict.fromkeys(states, 1)
    for up, down, _ in map(weights.of, system.components):
        # Neighbours differ in the lowest bit only, so each pass sums one component out.
        pairs = {state >> 1: (sums.get(state & ~1, 0), sums.get(state | 1, 0)) for state in sums}
        merged = {two: weights.charge(up * two[0] + down * two[1]) for two in set(pairs.values())}
        sums = {state: merged[pair] for state, pair in pairs.items()}
    return weights.value(sums.get(0, 0))


def most_components(system: System, max_steps: int) -> int:
    """How many may be able to fail, on a network of this size; -1 if even one state is too much."""
    return (max_steps // system.definition().cost).bit_length() - 1


def _check_size(system: System, max_steps: int) -> None:
    if len(system.components) > (most := most_components(system, max_steps)):
        raise BudgetError(
            f"{counted(len(system.components), 'component')} can fail, and enumeration takes "
            + (f"at most {most} on" if most >= 0 else "no system with")
            + " a network of this size",
            "try a smaller network",
            limit=Limit("max_steps", max_steps),
        )
