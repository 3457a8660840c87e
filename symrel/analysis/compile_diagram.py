"""A diagram built once, and evaluated at many probability vectors."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple, Unpack

import numpy as np

from symrel.analysis.probability_vectors import (
    REBUILD,
    Points,
    by_column,
    by_name,
    checked,
    same_for_all,
)
from symrel.engine import EngineOptions, StoredDiagram, case_fold, takes_engine_options
from symrel.errors import BudgetError, InputError
from symrel.model.components import Component, Vertex, counted_by_kind
from symrel.model.system import System, component_name, components_named
from symrel.model.validation import as_mapping, checks_flags
from symrel.support.document import Summary
from symrel.support.run import Progress, Run
from symrel.support.text import listing

# Up to here a NumPy call for each state costs little, and Numba need not load.
_MOST_PLAIN_STATES = 200
# More points at a time gain nothing once their weights have left the processor's cache.
_CACHE_BYTES = 4 * 10**6
_FEWEST_POINTS_WORTH_A_PASS = 16
# The outcomes, the factors and NumPy's temporary arrays, for each point.
_SPARE_FLOATS = 24
_PLAIN_STATE_BYTES = 250


class Evaluation(NamedTuple):
    """Two arrays with a value for each point, or two floats for a single point."""

    reliability: Any
    unreliability: Any


class CompiledDiagram(Summary):
    """A system's whole diagram, made by `compile_diagram`. It can be pickled.

    Attributes
    ----------
    components : tuple
        What each column stands for: `system.components`, whether they matter or not.
    question : str
        The requirement in words.
    method : str
        The kind of diagram, or the textbook method, that gave the answer.
    stats : Stats
        The size of the diagram and the time that it took.

    Examples
    --------
    >>> import symrel as sr
    >>> bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
    >>> sr.compile_diagram(bridge).evaluate({(1, 2): 0}).reliability
    0.9639
    """

    components: tuple[Component, ...]

    @takes_engine_options
    def __init__(self, system: System, **engine: Unpack[EngineOptions]) -> None:
        stored = StoredDiagram(system, "or `reliability` at each point, which keeps less", **engine)
        self.components, self.question = system.components, system.question
        self.method, self.stats = stored.diagram.method, stored.diagram.stats
        self._system, self._root, self._levels = system, stored.diagram.root, stored.levels
        column_of = {component: column for column, component in enumerate(self.components)}
        self._columns = [column_of[level.component] for level in self._levels]
        self._uses_kernel = engine.get("backend") != "python" and (
            stored.diagram.backend == "numba" or stored.states > _MOST_PLAIN_STATES
        )
        if self._uses_kernel and stored.diagram.backend == "python":
            self._levels = [
                level._replace(down=np.array(level.down, np.int32), up=np.array(level.up, np.int32))
                for level in self._levels
            ]
        self._chunk = self._points_that_fit(stored)

    @cached_property
    def fixed(self) -> dict[Component, int]:
        """The components that had p = 0 or 1 when the system was built, and cannot be varied."""
        chances = self._system.probabilities.items()
        return {item: int(chance.always_works) for item, chance in chances if chance.decided}

    @checks_flags
    def evaluate(
        self,
        p: Any = None,
        *,
        q: Any = None,
        keep_fixed: bool = False,
        max_seconds: float | None = None,
        progress: Progress | None = None,
    ) -> Evaluation:
        """The reliability and unreliability at many points.

        Parameters
        ----------
        p, q : array or mapping
            Give one of them. The last axis of an array follows `components`, and the others number
            the points. A mapping gives some components a number, or an array with one for each
            point; the others keep the system's own. A number, or a last axis of length 1, is one
            value for all, as in `sweep`.
        keep_fixed : bool, default False
            Allow one value for all where some links, or some vertices other than perfect
            terminals, are `fixed` while others vary. It is otherwise refused.
        max_seconds : float, optional
            The time limit, past which it raises `BudgetError`.
        progress : callable, optional
            As for `reliability`.

        Returns
        -------
        reliability, unreliability : array or float
        """
        side, given = _one_side(p, q)
        run = Run(max_seconds, progress=progress)
        if isinstance(given, Mapping) or self._names_components(given):
            return self._at(by_name(self._system, side, as_mapping(given)), run)
        values = checked(side, given)
        shape = values.shape
        if shape[-1:] == (len(self.components),):
            return self._at(by_column(values), run)
        if shape[-1:] not in ((), (1,)):
            raise self._wrong_shape(side, shape)
        self._check_all_vary(keep_fixed)
        return self._at(same_for_all(self._system, values, shape[:-1]), run)

    __call__ = evaluate

    @checks_flags
    def sweep(
        self,
        p: Any = None,
        *,
        q: Any = None,
        keep_fixed: bool = False,
        max_seconds: float | None = None,
        progress: Progress | None = None,
    ) -> Evaluation:
        """The same where all of `components` share one value at each point.

        Parameters
        ----------
        p, q : array or float
            Give one of them: a value for each point.
        keep_fixed : bool, default False
            Allow one value for all where some links, or some vertices other than perfect
            terminals, are `fixed` while others vary. It is otherwise refused.
        max_seconds : float, optional
            The time limit, past which it raises `BudgetError`.
        progress : callable, optional
            As for `reliability`.

        Returns
        -------
        reliability, unreliability : array or float
        """
        values = checked(*_one_side(p, q))
        self._check_all_vary(keep_fixed)
        return self._at(
            same_for_all(self._system, values, values.shape), Run(max_seconds, None, progress)
        )

    def rows(self) -> list[tuple[str, str]]:
        return [
            ("Question", self.question),
            ("Can vary", counted_by_kind(self.components)),
            ("Fixed", counted_by_kind(self.fixed)),
            self.stats.row(self.method),
        ]

    def __repr__(self) -> str:
        varying, fixed = counted_by_kind(self.components), counted_by_kind(self.fixed)
        return f"<CompiledDiagram: {self.question}; {varying} can vary; {fixed} fixed>"

    def _names_components(self, given: Any) -> bool:
        """Whether it is a pandas Series that goes by its index, and not by its order."""
        if getattr(given, "ndim", 0) != 1 or not hasattr(given, "index"):
            return False
        named = [components_named(self._system, key) for key in given.index]
        if len(named) not in (1, len(self.components)):
            return any(named)
        if not all(isinstance(key, Integral) for key in given.index):
            return any(named)
        varying = set(self.components)
        can_vary = all(found and varying.issuperset(found) for found in named)
        if can_vary and named != [[component] for component in self.components]:
            raise InputError(
                "the Series' index may number its rows or name vertices",
                "give .to_numpy() for the order of .components, or .to_dict() for names",
            )
        return False

    def _at(self, points: Points, run: Run) -> Evaluation:
        count = math.prod(points.shape)
        answers = np.empty((2, count))
        for start in range(0, count, self._chunk):
            stop = min(count, start + self._chunk)
            factors = (points.columns[column].factors(start, stop) for column in self._columns)
            answers[:, start:stop] = case_fold(
                self._root, self._levels, factors, stop - start, compiled=self._uses_kernel
            )
            run.report("Evaluating", stop, count)
        if not points.shape:
            return Evaluation(*map(float, answers[:, 0]))
        return Evaluation(*answers.reshape(2, *points.shape))

    def _points_that_fit(self, stored: StoredDiagram) -> int:
        for_each = 8 * (2 * stored.widest + _SPARE_FLOATS)
        for_all = 0 if self._uses_kernel else _PLAIN_STATE_BYTES * stored.widest
        points = max(_FEWEST_POINTS_WORTH_A_PASS, _CACHE_BYTES // for_each)
        while True:
            try:
                stored.allowance.require(for_all + points * for_each)
                return points
            except BudgetError:
                if not (points := points // 2):
                    raise

    @cached_property
    def _left_out(self) -> list[Component]:
        """The fixed components that a user would expect one value for all to reach."""
        system, varying = self._system, set(map(type, self.components))
        perfect = set(map(Vertex, system.terminals if system.perfect_terminals else ()))
        return [
            item
            for item, works in self.fixed.items()
            if not varying or not works or (type(item) in varying and item not in perfect)
        ]

    def _check_all_vary(self, keep_fixed: bool) -> None:
        if self._left_out and not keep_fixed:
            raise InputError(
                f"one value for all would not reach {self._named(self._left_out)}, fixed at p = 0 "
                "or 1",
                f"{REBUILD}, or give keep_fixed=True",
            )

    def _wrong_shape(self, side: str, shape: tuple[int, ...]) -> InputError:
        fixed = self._left_out or self.fixed
        return InputError(
            f"{side} has the shape {shape}, and its last axis needs one value for each of "
            f".components: {counted_by_kind(self.components)}"
            + (f" (not {self._named(fixed)}, fixed at p = 0 or 1)" if fixed else ""),
            f"give the shape (points, {len(self.components)}), or use sweep for one value "
            "for all at each point",
        )

    def _named(self, components: Iterable[Component]) -> str:
        return listing((component_name(self._system, item) for item in components), most=4)


@takes_engine_options
def compile_diagram(system: System, **engine: Unpack[EngineOptions]) -> CompiledDiagram:
    """Build a system's diagram once, to evaluate it at many probability vectors.

    The whole diagram is kept, and the points are taken in chunks that fit beside it in
    `max_memory`.

    Parameters
    ----------
    system : System
        Its probabilities say which components can vary: those with p = 0 or 1 cannot.

    Returns
    -------
    CompiledDiagram

    Raises
    ------
    BudgetError
        If it needs more time or memory than is allowed.

    Examples
    --------
    >>> import symrel as sr
    >>> bridge = sr.compile_diagram(sr.System(sr.network("bridge"), sr.Reach(0, 3)))
    >>> bridge.evaluate([[0.9, 0.9, 0.9, 0.9, 0.9], [0.5, 0.5, 0, 0.5, 0.5]]).reliability
    array([0.97848, 0.4375 ])
    >>> bridge.sweep(q=[1e-3, 1e-20]).unreliability
    array([2.001995e-06, 2.000000e-40])
    """
    return CompiledDiagram(system, **engine)


def _one_side(p: Any, q: Any) -> tuple[str, Any]:
    if (p is None) == (q is None):
        raise InputError("give either p (works) or q (has failed)", "each sets the other")
    return ("p", p) if q is None else ("q", q)
