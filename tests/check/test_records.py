"""Methods that are counted as independent run none of the same code, and never fail together."""

import sys
from fractions import Fraction
from functools import partial
from itertools import combinations
from random import Random

import pytest

import symrel as sr
from symrel.analysis import textbook
from symrel.check import comparisons
from symrel.check.records import SHARED_CODE, independent
from symrel.methods.enumeration import enumerate_states
from symrel.methods.transformation import Numbers
from symrel.methods.weights import Weights
from symrel.methods.work import Work
from symrel.model.definition import ClauseDefinition
from symrel.model.ticks import Ticks
from symrel.potts.elimination import PottsSum
from symrel.potts.primes import random_prime, residue
from symrel.support.run import Run
from symrel.symbolic import sums

BRIDGE = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
TIMED = sr.System(sr.network("bridge"), sr.Reach(0, 3, max_hops=2), p=0.9)
TRAFFIC = sr.traffic_system({"a": ["x", "y"], "b": ["y", "z"]}, demand=1, p=0.9)
COMMON_GROUND = ("symrel.model", "symrel.support.text", "symrel.errors")
COMMON_GROUND += ("symrel.support.run", "symrel.support.memory")  # they stop work, and sum nothing
COMMON_GROUND += ("symrel.moved",)  # which every late import passes through
CHECKERS_OWN = ("symrel.model.definition", "symrel.model.ticks")


def by_textbook(system, method):
    return comparisons.EXACT_METHODS[method](system, Run())


def by_potts_sums(system):
    """With each kind of table. Only the compiled loop itself escapes the trace."""
    potts, prime = PottsSum(system, Run()), random_prime(Random(0))
    for potts.compiled in (False, True):
        potts.residue(lambda it: residue(system.probabilities[it].p, prime), prime, Run())


def code_run_by(method, system):
    """The project's functions that give that method's value, apart from the model's."""
    own_rows = {
        "dd": lambda: sr.structure_function(system).reliability(),
        "enumeration": lambda: enumerate_states(system).reliability(),
        "Potts": partial(by_potts_sums, system),
    }
    work = own_rows.get(method, partial(by_textbook, system, method))
    found = set()
    sys.setprofile(lambda frame, *_: found.add((frame.f_globals.get("__name__"), frame.f_code)))
    try:
        work()
    except sr.InputError:
        return set()
    finally:
        sys.setprofile(None)
    return {
        (module, code.co_qualname)
        for module, code in found
        if str(module).startswith("symrel.")
        and (module in CHECKERS_OWN or not module.startswith(COMMON_GROUND))
    }


def test_methods_are_independent_just_if_they_run_no_common_function():
    assert set(SHARED_CODE) == {*textbook.EXACT_METHODS, "Potts"}
    ran = {name: set() for name in SHARED_CODE}
    for system in (BRIDGE, TIMED, TRAFFIC):
        for name, functions in ran.items():
            functions |= code_run_by(name, system)
    assert not any(module.startswith("symrel.engine") for it in ran.values() for module, _ in it)
    for pair in combinations(SHARED_CODE, 2):
        common = ran[pair[0]] & ran[pair[1]]
        assert (independent(pair) == list(pair)) == (not common), (pair, common)


def smaller(value):
    return value * Fraction(99, 100)


@pytest.mark.parametrize(
    ("part", "system", "owner", "name", "change"),
    [
        ("weights", BRIDGE, Weights, "value", smaller),
        ("weights", TIMED, Ticks, "within", lambda ticks: ticks + 1),
        (
            "search",
            BRIDGE,
            ClauseDefinition,
            "_reached",
            lambda found: found if len(found) > 3 else set(),
        ),
        ("dd", BRIDGE, sums, "nodes", lambda found: (sums.TRUE, [])),
        ("network", BRIDGE, Numbers, "value", smaller),
        ("textbook", BRIDGE, textbook, "reliability_of", smaller),
        ("textbook", BRIDGE, Work, "walk", lambda nodes: [(next(nodes)[0], 0)]),
    ],
)
def test_a_fault_in_a_shared_part_flips_only_one_independent_method(
    monkeypatch, part, system, owner, name, change
):
    monkeypatch.setattr(comparisons, "MAX_Z3_STATES", 0)
    real = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *args: change(real(*args)))
    found = sr.verify(system, max_seconds=6000)
    rows = [row for row in found.rows if row.kind == "method" and row.agrees is False]
    flipped = {row.method.split()[0] for row in rows}
    assert len(flipped) > 1
    assert all(part in SHARED_CODE[method] for method in flipped)
    assert len(independent(flipped)) == 1


def test_the_verdict_counts_only_methods_that_share_no_code():
    assert sr.verify(BRIDGE, max_seconds=6000).verdict == (
        "Verified: the engine agrees with 3 independent methods (dd, transformation and Potts) on "
        "the reliability, and with 2 independent methods (dd and Potts) on the polynomial, in 17 "
        "checks."
    )
    assert independent(["tie-sets", "factoring", "a method of one's own"]) == ["tie-sets"]
