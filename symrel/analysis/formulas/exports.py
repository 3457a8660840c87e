"""A formula written out: as steps, as SymPy source, and as the source of a NumPy function.

Source holds only names that `_identifiers` has passed. Anything else that a user wrote is in a
string literal or a comment.
"""

from __future__ import annotations

import keyword
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count
from math import lcm
from typing import Any

import sympy
from sympy.printing.numpy import NumPyPrinter
from sympy.printing.str import StrPrinter

from symrel.engine import Expanded, Outcome, StraightLineProgram
from symrel.errors import InputError
from symrel.support.text import printable

# Python's compiler recurses once for each operator in a chain.
_LONGEST_CHAIN = 100
_NUMPY_NAMES = {"numpy", "functools", "math", "abs", "float", "exactly", "point"}

_EXACTLY = '''
def exactly(point):
    """In whole numbers, since the terms cancel catastrophically in floats."""
    if not all(map(math.isfinite, point)):
        return math.nan
    total, denominator, powers = 0, DENOMINATOR, []
    for value, degree in zip(point, DEGREES):
        top, bottom = float(value).as_integer_ratio()
        powers.append([top**power * bottom ** (degree - power) for power in range(degree + 1)])
        denominator *= bottom**degree
    for coefficient, *term in TERMS:
        total += coefficient * math.prod(row[power] for row, power in zip(powers, term))
    return total / denominator

'''


def step_prefix(symbols: Iterable[sympy.Symbol]) -> str:
    """R, unless one of the symbols could be taken for the result or for a step R1, R2, ..."""
    prefix, taken = "R", {symbol.name.rstrip("0123456789").rstrip("_") for symbol in symbols}
    while prefix in taken:
        prefix += "R"
    return prefix


def step_lines(
    program: StraightLineProgram,
    names: Sequence[str],
    write: Callable[[sympy.Expr], str],
    times: str = "*",
) -> Iterator[tuple[str, str]]:
    """Each step's name and its right-hand side."""

    def factor(value: sympy.Expr) -> str:
        return f"({write(value)})" if value.is_Add else write(value)

    factors = [(factor(1 - value), factor(value)) for value in program.values]
    for name, (value, down, up) in zip(names, program.steps, strict=True):
        terms = (
            weight if branch == Outcome.WORKS else weight + times + names[branch]
            for weight, branch in zip(reversed(factors[value]), (up, down), strict=True)
            if branch != Outcome.FAILS
        )
        yield name, " + ".join(terms)


def sympy_source(
    form: sympy.Expr | StraightLineProgram, symbols: Sequence[sympy.Symbol], comments: Iterable[str]
) -> str:
    """A script that leaves the reliability in `R`."""
    names = _identifiers(symbols, {*dir(sympy), "R"})
    write = _SympyPrinter(names).doprint
    # The import comes first: Python would obey a `coding:` in a comment on the opening lines.
    lines = ["from sympy import *", "", *(f"# {printable(text)}" for text in comments)]
    lines += [f"{name} = {sympy.srepr(symbol)}" for symbol, name in names.items()]
    if isinstance(form, StraightLineProgram) and form.steps:
        prefix = step_prefix(symbols)
        steps = [*(f"{prefix}{number}" for number in range(1, len(form.steps))), "R"]
        lines += [f"{name} = {text}" for name, text in step_lines(form, steps, write)]
    else:
        terms = (form.expr() if isinstance(form, StraightLineProgram) else form).as_ordered_terms()
        lines += ["R = Add(", *(f"    {write(term)}," for term in terms), ")"]
    return "\n".join(lines) + "\n"


def numpy_source(
    form: Expanded | StraightLineProgram, symbols: Sequence[sympy.Symbol], comments: Iterable[str]
) -> str:
    """A module that defines `reliability`, with one argument for each symbol."""
    names = _identifiers(symbols, _NUMPY_NAMES)
    printer = NumPyPrinter({"strict": True})
    renamed = {symbol: sympy.Symbol(name) for symbol, name in names.items()}

    def write(value: sympy.Expr) -> str:
        try:
            return (
                repr(float(value)) if value.is_number else printer.doprint(value.xreplace(renamed))
            )
        except NotImplementedError:
            raise InputError(
                f"NumPy cannot compute {value}", "give that probability as a plain symbol"
            ) from None

    body = [f"{name} = numpy.asarray({name}, dtype=float)" for name in names.values()]
    tables = []
    if isinstance(form, Expanded) and form.bases:
        tables = _tables(form)
        body.append(f"point = numpy.broadcast_arrays({', '.join(map(write, form.bases))})")
        result = 'numpy.vectorize(exactly, "d", signature="(n)->()")(numpy.stack(point, -1))'
    elif isinstance(form, StraightLineProgram) and form.steps:
        steps = _reused_names(form, step_prefix(symbols))
        body += [f"{name} = {text}" for name, text in step_lines(form, steps, write)]
        result = steps[-1]
    else:
        result = write(form.expr())
    shape = f"numpy.broadcast_shapes({', '.join(f'{name}.shape' for name in names.values())})"
    body.append(f"return {result} + numpy.zeros({shape})")
    modules = sorted({"numpy", *printer.module_imports, *(["math"] if tables else [])})
    lines = [*(f"import {module}" for module in modules), "", *tables, ""]
    lines += [f"# {printable(text)}" for text in comments]
    lines += [f"# {name} is {s.name!r}" for s, name in names.items() if name != s.name]
    lines += [f"def reliability({', '.join(names.values())}):", *(f"    {line}" for line in body)]
    return "\n".join(lines) + "\n"


def _tables(expansion: Expanded) -> list[str]:
    denominator = lcm(*(value.denominator for value, _ in expansion.terms))
    bases = range(len(expansion.bases))
    powers = [[dict(factors).get(base, 0) for base in bases] for _, factors in expansion.terms]
    rows = [
        f"    [{', '.join(map(_literal, [int(value * denominator), *row]))}],"
        for (value, _), row in zip(expansion.terms, powers, strict=True)
    ]
    degrees = [max((row[base] for row in powers), default=0) for base in bases]
    heading = [f"DENOMINATOR = {_literal(denominator)}", f"DEGREES = {degrees}"]
    return [*heading, "TERMS = [  # a coefficient, then the powers", *rows, "]", "", _EXACTLY[:-1]]


def _literal(number: int) -> str:
    """Python refuses to read or write more than 4,300 decimal digits."""
    return str(number) if number.bit_length() < 10_000 else hex(number)


def _reused_names(program: StraightLineProgram, prefix: str) -> list[str]:
    """A name for each step, passed on after its last use so that few arrays are alive at once."""
    last_use = {
        branch: n for n, step in enumerate(program.steps) for branch in (step.down, step.up)
    }
    names: list[str] = []
    free: list[str] = []
    fresh = (f"{prefix}{number}" for number in count(1))
    for number, step in enumerate(program.steps):
        free += [names[b] for b in (step.down, step.up) if b >= 0 and last_use[b] == number]
        names.append(free.pop() if free else next(fresh))
    return names


def _identifiers(symbols: Sequence[sympy.Symbol], reserved: set[str]) -> dict[sympy.Symbol, str]:
    """Each symbol's own name if that is a plain one and free, or else one of x1, x2, ..."""
    own = {symbol.name for symbol in symbols}
    spare = (name for number in count(1) if (name := f"x{number}") not in own)
    names, taken = {}, {*reserved, *keyword.kwlist}
    for symbol in symbols:
        is_usable = re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", symbol.name) and symbol.name not in taken
        names[symbol] = symbol.name if is_usable else next(spare)
        taken.add(names[symbol])
    return names


class _SympyPrinter(StrPrinter):  # type: ignore[misc]
    def __init__(self, names: dict[sympy.Symbol, str]) -> None:
        super().__init__()
        self._names = names

    def _print(self, expr: Any, **settings: Any) -> Any:
        if isinstance(expr, sympy.Symbol | sympy.Indexed):
            return self._names.get(expr) or sympy.srepr(expr)
        if isinstance(expr, sympy.core.function.AppliedUndef):
            return f"{sympy.srepr(expr.func)}({self.stringify(expr.args, ', ')})"
        if isinstance(expr, sympy.Rational):
            top, bottom = _literal(int(expr.p)), _literal(int(expr.q))
            return top if expr.q == 1 else f"Rational({top}, {bottom})"
        if isinstance(expr, sympy.Add | sympy.Mul) and len(expr.args) > _LONGEST_CHAIN:
            return f"{expr.func.__name__}({self.stringify(expr.args, ', ')})"
        return super()._print(expr, **settings)
