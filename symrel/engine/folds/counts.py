"""The reliability polynomial's counts: the working states, by how many components work."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import count
from math import gcd, prod
from typing import TypeAlias

from symrel.engine.build.diagram import Diagram
from symrel.engine.folds.plain import Factors, push
from symrel.engine.levels import Outcome

_MODULUS_BITS = 62
# Up to this size, one long integer for each state is done before Numba has loaded.
_MOST_PLAIN_BITS = 151**2

PassRunner: TypeAlias = Callable[[list[int]], Iterable[tuple[int, list[int]]]]
"""Gives each of these moduli with its `count_pass`, in any order."""


def count_fold(diagram: Diagram, passes: PassRunner | None = None) -> list[int]:
    """Counts over the levels that the sweep reaches, from none of them working to all.

    If they take several passes, `passes` can have those made elsewhere.
    """
    return _strided_counts(diagram, [1] * len(diagram.components), passes)


def count_pass(
    diagram: Diagram, modulus: int, strides: list[int] | None = None, task: str = "Counting"
) -> list[int]:
    """The counts modulo `modulus`, by one sweep in machine words."""
    from symrel.engine.folds.counts_kernel import push_counts

    strides = strides or [1] * len(diagram.components)
    return push_counts(diagram.levels(8 * (sum(strides) + 1), task), modulus, strides)


def class_count_fold(diagram: Diagram, classes: Sequence[int], sizes: Sequence[int]) -> list[int]:
    """The working states by how many of each class work, in the order of `itertools.product`.

    `classes` numbers the class of each of the diagram's components. `sizes` counts the members of
    each class, whether the diagram has them or not.
    """
    from flint import fmpz_poly

    # A member moves a count on by one row of its class, which lays the table out on one line.
    strides = [prod(size + 1 for size in sizes[number + 1 :]) for number in range(len(sizes))]
    counts = fmpz_poly(_strided_counts(diagram, [strides[number] for number in classes]))
    met = Counter(classes[: diagram.stats.levels])
    for number, (size, stride) in enumerate(zip(sizes, strides, strict=True)):
        counts *= fmpz_poly([1, *[0] * (stride - 1), 1]) ** (size - met[number])
    return [int(counts[cell]) for cell in range(prod(size + 1 for size in sizes))]


def _strided_counts(
    diagram: Diagram, strides: list[int], passes: PassRunner | None = None
) -> list[int]:
    """The working states by their total of `strides`, which has one for each component."""
    if diagram.root != 0:
        return [int(diagram.root == Outcome.WORKS)]
    if diagram.backend == "python" and (len(strides) + 1) * (sum(strides) + 1) <= _MOST_PLAIN_BITS:
        return _by_long_integers(diagram, strides)
    return _by_remainders(diagram, strides, passes)


def _by_long_integers(diagram: Diagram, strides: list[int]) -> list[int]:
    """Let x be a power of two above every count; the counts are then the digits of one number."""
    bits = len(strides) + 1
    levels = diagram.levels(weight_bytes=80 + bits * (sum(strides) + 1) // 7, task="Counting")
    works, _ = push(diagram.root, levels, (Factors(1, 1 << bits * stride) for stride in strides))
    powers = range(sum(strides[: diagram.stats.levels]) + 1)
    return [works >> bits * power & (1 << bits) - 1 for power in powers]


def _by_remainders(diagram: Diagram, strides: list[int], passes: PassRunner | None) -> list[int]:
    """One pass for each modulus, then Chinese remaindering."""

    def in_turn(moduli: list[int]) -> Iterable[tuple[int, list[int]]]:
        for number, modulus in enumerate(moduli, 1):
            task = f"Counting, pass {number} of {len(moduli)}"
            yield modulus, count_pass(diagram, modulus, strides, task)

    moduli = _coprime_moduli(len(strides))
    product = prod(moduli)
    totals: list[int] = []
    for modulus, remainders in (passes if passes and moduli[1:] else in_turn)(moduli):
        others = product // modulus
        unit = others * pow(others, -1, modulus)
        totals = totals or [0] * len(remainders)
        totals = [total + unit * left for total, left in zip(totals, remainders, strict=True)]
    return [total % product for total in totals]


def _coprime_moduli(degree: int) -> list[int]:
    """Enough to tell apart all counts up to 2^degree. The fold only adds, so none need be prime."""
    moduli, product = [], 1
    for candidate in count(2**_MODULUS_BITS - 1, -1):
        if product > 2**degree:
            break
        if gcd(candidate, product) == 1:
            moduli.append(candidate)
            product *= candidate
    return moduli
