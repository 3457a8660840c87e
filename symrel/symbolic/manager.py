"""The one module that knows dd: its two back ends, their limits and their traps."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple, TypeAlias

from symrel.errors import BudgetError, InputError, Limit, SymrelError
from symrel.support.run import Run

Manager: TypeAlias = Any
"""A `dd.cudd.BDD` or a `dd.autoref.BDD`."""

Function: TypeAlias = Any
"""A Boolean function in a manager."""

BACKENDS = ("auto", "cudd", "python")

MAX_NODES = {"cudd": 4_000_000, "python": 500_000}
"""Each back end's default limit: about 250 MB."""

MAX_VARIABLES = {"cudd": 10_000, "python": 700}
"""Both recurse once per variable: one on the C stack, the other within Python's limit."""

MAX_SECONDS = 10.0

FALSE, TRUE = -2, -1
"""The constants among the numbers of `nodes`."""

_CUDD_BYTES_PER_NODE = 48
_CUDD_BYTES_PER_VARIABLE = 2_200
_CUDD_CACHE_SLOTS = 2**21
_CUDD_BYTES_PER_SLOT = 32


def choose_backend(backend: str) -> str:
    """'cudd' or 'python'. Only some platforms get CUDD with dd."""
    if backend not in BACKENDS:
        raise InputError(f"there is no dd back end {backend!r}", "choose auto, cudd or python")
    if backend == "python":
        return backend
    try:
        _cudd_class()
    except ImportError:
        if backend == "cudd":
            raise InputError("dd is installed without CUDD", "choose auto or python") from None
        return "python"
    return "cudd"


def new_manager(backend: str, variables: Sequence[str]) -> Manager:
    """A manager that keeps these variables in this order."""
    if backend == "cudd":
        # CUDD grows its cache too late for this work, and a large one is slow to set up.
        slots = min(_CUDD_CACHE_SLOTS, 2 ** (12 + len(variables) // 8))
        manager = _cudd_class()(memory_estimate=2**28, initial_cache_size=slots)
    else:
        import dd.autoref

        manager = dd.autoref.BDD()
        manager._bdd = _python_table_class()()
        manager.vars = manager._bdd.vars
    manager.configure(reordering=False)
    manager.declare(*variables)
    return manager


class DdLimits:
    """Limits on the work done in one manager: its nodes, and the time left in a run.

    Nodes bound the memory but not the time, since a long operation may make no new node.
    """

    def __init__(self, backend: str, max_nodes: int | None, run: Run) -> None:
        self.backend, self.run = backend, run
        self.max_nodes = MAX_NODES[backend] if max_nodes is None else max_nodes

    def check_time(self) -> None:
        if not self.run.seconds_left:
            raise self.run.out_of_time(f"dd needs more than {self.run.max_seconds:g} seconds")

    def too_many_nodes(self) -> BudgetError:
        cause = f"dd needs more than {self.max_nodes:,} nodes"
        return BudgetError(cause, "try a smaller network", limit=Limit("max_nodes", self.max_nodes))

    @contextmanager
    def imposed_on(self, manager: Manager) -> Iterator[None]:
        """Stop even a single operation that outgrows the limits; afterwards lift them."""
        impose = self._on_cudd if self.backend == "cudd" else self._on_python
        with impose(manager):
            yield

    @contextmanager
    def _on_cudd(self, manager: Manager) -> Iterator[None]:
        # dd lets CUDD be limited by memory only.
        memory = (
            self.max_nodes * _CUDD_BYTES_PER_NODE
            + len(manager.vars) * _CUDD_BYTES_PER_VARIABLE
            + _CUDD_CACHE_SLOTS * _CUDD_BYTES_PER_SLOT
        )
        before = manager.configure(
            max_memory=min(memory, sys.maxsize), max_cache_hard=_CUDD_CACHE_SLOTS
        )
        try:
            yield
        except ValueError as error:
            # Out of memory, CUDD returns NULL. A user's InputError is a ValueError too.
            if isinstance(error, SymrelError) or "NULL" not in str(error):
                raise
            raise self.too_many_nodes() from None
        finally:
            manager.configure(max_memory=before["max_memory"])

    @contextmanager
    def _on_python(self, manager: Manager) -> Iterator[None]:
        manager._bdd.limits = self
        try:
            yield
        except RecursionError:
            raise BudgetError(
                f"the pure-Python dd recurses too deeply on {len(manager.vars):,} variables",
                "use CUDD, or a smaller network",
                limit=Limit("recursion", sys.getrecursionlimit()),
            ) from None
        finally:
            manager._bdd.limits = None


class Node(NamedTuple):
    """Node `number` leads to `down` if its variable is false and to `up` if it is true."""

    number: int
    variable: str
    down: int
    up: int


def nodes(function: Function) -> tuple[int, list[Node]]:
    """A function as plain data: its root's number, and its nodes with parents before children."""
    manager = function.bdd
    numbers = {int(manager.false): FALSE, int(manager.true): TRUE}
    found: list[Function] = []

    def number(node: Function) -> int:
        if (key := int(node)) not in numbers:
            numbers[key] = len(found)
            found.append(node)
        return numbers[key]

    root = number(function)
    listed = [
        Node(index, node.var, *map(number, children(node))) for index, node in enumerate(found)
    ]
    levels = {variable: manager.level_of_var(variable) for variable in manager.vars}
    return root, sorted(listed, key=lambda node: levels[node.variable])


def telling_state(first: Function, second: Function) -> list[str]:
    """The false variables of a state in which two unequal functions differ. It makes no nodes."""
    false = []
    while tops := [function for function in (first, second) if function.var is not None]:
        variable = min(tops, key=lambda function: function.level).var
        (first_down, first), (second_down, second) = (
            children(function) if function.var == variable else (function, function)
            for function in (first, second)
        )
        if first == second:
            false.append(variable)
            first, second = first_down, second_down
    return false


def children(function: Function) -> tuple[Function, Function]:
    """The function with its top variable false, and true. dd's `low` and `high` ignore negation."""
    if function.negated:
        return ~function.low, ~function.high
    return function.low, function.high


@cache
def _cudd_class() -> Any:
    import dd.cudd

    class BDD(dd.cudd.BDD):  # type: ignore[misc]
        def __del__(self) -> None:
            # Collecting a reference cycle can free a manager before its functions, and dd then
            # prints an error. A fresh cycle keeps the manager until the next collection.
            if len(self):
                reprieve: list[object] = [self]
                reprieve.append(reprieve)

    return BDD


@cache
def _python_table_class() -> Any:
    import dd.bdd

    class LimitedTable(dd.bdd.BDD):  # type: ignore[misc]
        limits: DdLimits | None = None

        def find_or_add(self, level: int, low: int, high: int) -> Any:
            # dd's own max_nodes raises half-way through adding a node.
            if self.limits and len(self._ite_table) % 64 == 0:
                self.limits.check_time()
                if len(self._succ) > self.limits.max_nodes:
                    raise self.limits.too_many_nodes()
                if len(self._ite_table) > MAX_NODES["python"]:
                    self._ite_table.clear()
            return super().find_or_add(level, low, high)

        def __del__(self) -> None:
            """Skip dd's audit of reference counts, which prints if a cycle held a function."""

    return LimitedTable
