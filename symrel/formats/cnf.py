"""The weighted, projected CNF of the model counting competitions, whose count is U."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction

from symrel.errors import InputError
from symrel.formats.horn import failure_formula, working_condition
from symrel.formats.source import Readable
from symrel.formats.writing import name_of, save_text
from symrel.model.replace import lacks_probabilities
from symrel.model.system import System, component_name
from symrel.support.run import Run
from symrel.support.text import decimal_text, exact_text, printable

VERSION = 1

_DECIMAL_PLACES = 9
"""The format promises no more than these, so a longer weight is written as a fraction."""


def write_cnf(system: System, path: Readable, *, max_seconds: float | None = None) -> None:
    """Write a formula whose weighted, projected model count is the system's *unreliability*.

    It is in the DIMACS format of the model counting competitions, with exact weights, and is made
    without the engine. Any counter for their track `pwmc` can then check an answer.

    Parameters
    ----------
    system : System
        Any but one with a `Rule`. Its probabilities must be rational numbers.
    path : path or file
        A file's name, or an open file. A name that ends in .gz is packed with gzip.
    max_seconds : float, optional
        The time limit. By default there is none.

    Raises
    ------
    InputError
        If the system has a `Rule` or a symbol, or the file cannot be written.
    BudgetError
        If the time runs out, or the formula has more than 2 million clauses.

    Examples
    --------
    >>> import io, symrel as sr
    >>> sr.write_cnf(sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9), file := io.StringIO())
    >>> [line for line in file.getvalue().splitlines() if line.startswith("c p")][:3]
    ['c p show 1 2 3 4 5 0', 'c p weight 1 0.9 0', 'c p weight -1 0.1 0']
    """
    name_of(path)
    with Run(max_seconds) as run:
        text = "".join(f"{line}\n" for line in _lines(system, run))
    save_text(text, path)


def _lines(system: System, run: Run) -> Iterator[str]:
    working_condition.of(system)
    weights = _weights(system)
    formula = failure_formula(system, run)
    shown = dict(enumerate(weights, 1))
    if not shown:  # counters differ on what an empty projection means
        shown = {formula.helper(): Fraction(1, 2)}
    yield f"p cnf {formula.variables} {len(formula.clauses)}"
    yield "c t pwmc"
    yield _comment(f"symrel CNF, version {VERSION}")
    yield _comment(f"Question: {system.question}")
    yield _comment("The weighted count, projected on the shown variables, is the UNRELIABILITY U.")
    yield _comment("The reliability is R = 1 - U. A count that is not projected means nothing.")
    for variable, component in enumerate(system.components, 1):
        does = "does not strike" if component in system.risks else "works"
        yield _comment(f"Variable {variable}: {component_name(system, component)} {does}")
    if not weights:
        yield _comment("Nothing can fail, so the shown variable is a free one.")
    yield f"c p show {' '.join(map(str, shown))} 0"
    for variable, p in shown.items():
        yield f"c p weight {variable} {_spelled(p)} 0"
        yield f"c p weight -{variable} {_spelled(1 - p)} 0"
    for clause in formula.clauses:
        yield f"{' '.join(map(str, clause))} 0"


def _weights(system: System) -> list[Fraction]:
    if lacks_probabilities(system):
        raise InputError("a CNF needs numbers as its weights", "give the probabilities (-p or -q)")
    weights = [system.probabilities[component].p for component in system.components]
    for component, p in zip(system.components, weights, strict=True):
        if not isinstance(p, Fraction):
            raise InputError(
                f"{component_name(system, component)} works with {p!s:.60}, which is no weight",
                "for a CNF give each probability as a decimal or a fraction",
            )
    return weights


def _spelled(weight: Fraction) -> str:
    return exact_text(weight) if 10**_DECIMAL_PLACES % weight.denominator else decimal_text(weight)


def _comment(text: str) -> str:
    """One line of ASCII. The second c keeps it from being taken for a weight or a projection."""
    return f"c c {printable(text).encode('ascii', 'backslashreplace').decode()}"
