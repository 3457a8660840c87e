"""Passes over a whole network: interpreted on small ones, compiled on large ones.

A pass is written once, in the part of Python that Numba compiles: it takes integers and arrays of
them, and gives a number, or lists, which `ints` hands over much sooner. Its helpers are marked
`pass_helper` and live in its file; never make them closures, whose writes to a captured list Numba
can drop. Passes sort with `heapq`, which compiles several times sooner than `sorted`, and write an
empty list as `[0][:0]` where Numba could not infer its type.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Sequence
from functools import cache, wraps
from types import FunctionType
from typing import Any, NamedTuple, TypeAlias, TypeVar, cast

Ints: TypeAlias = Sequence[int]
Function = TypeVar("Function", bound=Callable[..., Any])

# From about a thousand links on, the sweep needs Numba anyway.
COMPILE_FROM = 2000


def ints(values: Iterable[int]) -> Ints:
    """Integers in a form that Python and Numba both read without copying."""
    return values if isinstance(values, array) else array("q", values)


def graph_pass(function: Function) -> Function:
    """Compile a pass whenever one of its arrays is long."""

    @cache
    def compiled() -> Callable[..., Any]:
        from numba.extending import register_jitable

        from symrel.engine.jit import outer_kernel

        _compile_ints()
        for value in function.__globals__.values():
            if isinstance(value, FunctionType) and vars(value).pop("unregistered_helper", False):
                register_jitable(value)
        return outer_kernel(function)

    @wraps(function)
    def run(*arguments: Any) -> Any:
        if max(map(_length, arguments)) < COMPILE_FROM:
            return function(*arguments)
        return _for_python(compiled()(*map(_for_numba, arguments)))

    return cast(Function, run)


def pass_helper(function: Function) -> Function:
    """Let the passes of the same module call a function."""
    vars(function)["unregistered_helper"] = True
    return function


@cache
def _compile_ints() -> None:
    import numpy as np
    from numba.extending import overload

    overload(ints, strict=False)(lambda values: lambda values: np.array(values, np.int64))


def _length(argument: Any) -> int:
    if isinstance(argument, tuple):
        return max(map(_length, argument))
    return 0 if isinstance(argument, int) else len(argument)


def _for_numba(argument: Any) -> Any:
    import numpy as np

    if isinstance(argument, tuple):
        return type(argument)(*map(_for_numba, argument))
    return argument if isinstance(argument, int) else np.asarray(ints(argument))


def _for_python(result: Any) -> Any:
    if isinstance(result, tuple):
        return tuple(map(_for_python, result))
    return array("q", result.tobytes()) if hasattr(result, "tobytes") else result


class Incidence(NamedTuple):
    """A multigraph in flat arrays.

    Link e is the arcs 2e and 2e + 1, and arc a runs from `ends[a]` to `ends[a ^ 1]`. The arcs out
    of vertex v are `arcs[starts[v] : starts[v + 1]]`.
    """

    ends: Ints
    starts: Ints
    arcs: Ints


def incidence(size: int, ends: Ints) -> Incidence:
    return Incidence(ints(ends), *_by_tail(size, ends))


@graph_pass
def _by_tail(size: int, ends: Ints) -> tuple[Ints, Ints]:
    starts = [0] * (size + 1)
    for tail in ends:
        starts[tail + 1] += 1
    for vertex in range(size):
        starts[vertex + 1] += starts[vertex]
    free, arcs = starts.copy(), [0] * len(ends)
    for arc, tail in enumerate(ends):
        arcs[free[tail]] = arc
        free[tail] += 1
    return ints(starts), ints(arcs)
