"""Comparing the engine with Potts sums, modulo a random prime and at a random point."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import ROUND_CEILING, Context, Decimal
from fractions import Fraction

from symrel.check import values
from symrel.check.records import Finding
from symrel.check.subject import Checker, Subject
from symrel.check.witness import fractions
from symrel.potts.elimination import PottsSum
from symrel.potts.primes import BITS, chance_of_missing, random_prime, residue

_ROUNDED_UP = Context(prec=1, rounding=ROUND_CEILING)
_MARGIN = 1.5
"""How many times its forecast a sum may take, on a slow or busy machine."""


def potts_value(subject: Subject) -> Finding:
    """The exact value of the answer's levels, or else the engine's fraction; then the floats."""
    system, potts = subject.system, _affordable(subject)
    chances = fractions(system.probabilities.values())
    claimed = subject.exact.if_known()
    # With a fraction at hand, the levels' own sums would add nothing.
    if claimed is None and (refold := subject.witness.refold()):
        theirs, prime, bits = refold.residue(), refold.prime, _bits(refold.chances)
        works: Fraction | Decimal
        fails: Fraction | Decimal
        works, fails = refold.decimals()
        compared, fault, records = "the exact value of the answer's levels", None, []
    else:
        claimed = subject.exact()
        works, fails = (exact := Fraction(claimed.reliability)), 1 - exact
        prime = random_prime(subject.random("prime"), {p.denominator for p in [*chances, exact]})
        theirs, bits = residue(exact, prime), max(map(int.bit_length, exact.as_integer_ratio()))
        compared, records = "the exact value", [claimed]
        fault = values.exact_fault(claimed, exact, subject.seed)

    ours = potts.residue(lambda it: residue(system.probabilities[it].p, prime), prime, subject.run)
    if ours != theirs:
        fault = f"{compared} is {theirs} modulo {prime}, not {ours}"
    compared += f", modulo a random {BITS}-bit prime"
    if not subject.is_exact:
        records.append(subject.answer)
        fault = fault or values.float_fault(subject.answer, works, fails, subject.tolerance)
        compared += f", and through it both floats, to a relative {subject.tolerance:.1g}"
    # Over a common denominator, the two values differ by a whole number with these bits.
    chance = chance_of_missing(bits + _bits(chances) + 1)
    return Finding(f"{compared}; {_risk(chance)}", fault, records=records)


def potts_polynomial(subject: Subject) -> Finding:
    """Each form of the polynomial; and the formula, if the components share a symbolic p."""
    system, potts, draw = subject.system, _affordable(subject), subject.random("prime and point")
    # A polynomial that left no time for the sum would be printed without having been compared.
    kept = _MARGIN * potts.seconds
    with subject.turn(1 - kept / max(kept, subject.run.seconds_left, 1e-9)):
        claimed = subject.polynomial()
    degree, prime = len(system.components), random_prime(draw)
    point = draw.randrange(prime)
    at_point = {item: int(it.always_works) for item, it in system.probabilities.items()}
    at_point.update(dict.fromkeys(system.components, point))
    ours = potts.residue(at_point.__getitem__, prime, subject.run)
    fault = values.sampled_fault(claimed, degree, ours, point, prime)
    records: list[object] = [claimed]
    if not fault and (p := subject.shared_formula) is not None:
        fault = values.formula_fault(subject.answer, claimed.coefficients, p, subject.seed)
        records.append(subject.answer)
    forms = claimed.counts, claimed.coefficients, claimed.q_coefficients, claimed.failed_counts
    # No true count or coefficient exceeds 3^degree.
    bits = max(2 * degree, *(term.bit_length() for form in forms for term in form)) + 1
    compared = f"every count and coefficient, at a random point modulo a random {BITS}-bit prime"
    return Finding(f"{compared}; {_risk(chance_of_missing(bits, degree))}", fault, records=records)


CHECKS: dict[str, Checker] = {"Potts value": potts_value, "Potts polynomial": potts_polynomial}


def _affordable(subject: Subject) -> PottsSum:
    potts = subject.witness.potts_sum(subject.run)
    potts.require_room(subject.run)
    return potts


def _bits(chances: Iterable[Fraction]) -> int:
    """The product of the denominators has no more than these."""
    return 1 + sum((p.denominator - 1).bit_length() for p in chances)


def _risk(chance: float) -> str:
    return f"chance of a false agreement under {_ROUNDED_UP.create_decimal(chance):.0e}"
