"""The options that every analysis hands on to the engine."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Iterator
from functools import wraps
from typing import Any, TypeAlias, TypedDict, TypeVar, cast

from symrel.engine.levels import Stretch
from symrel.engine.ordering.search import Order
from symrel.model.validation import checks_flags
from symrel.support.run import Progress, Run

_Call = TypeVar("_Call", bound=Callable[..., Any])

Observer: TypeAlias = Callable[[Any], Callable[[int, Stretch], None] | None]
"""Called with each `Diagram` once it is planned, and may raise to stop it. What it returns is shown
each stretch of each sweep, after the number of levels before it, just as the fold gets it."""


class DiagramOptions(TypedDict, total=False):
    """The engine's options less `max_seconds`, for a call that has one of its own."""

    method: str
    backend: str
    order: Order
    max_memory: float | str | None
    progress: Progress | None
    run: Run
    """Given in place of the limits and progress, so that nested calls share one deadline."""
    observer: Observer


class EngineOptions(DiagramOptions, total=False):
    max_seconds: float | None


_DIAGRAM_DEFAULTS = {"method": "auto", "backend": "auto", "order": "auto"}
_MEANINGS = {
    "method": """method : str, default 'auto'
    The kind of diagram: 'obdd-h' or 'obdd-a', after Herrmann.""",
    "backend": """backend : {'auto', 'python', 'numba'}
    Plain Python starts at once; the compiled kernels are far quicker on large systems.""",
    "order": """order : str or sequence of vertices, default 'auto'
    The order in which vertices are decided: 'breadth-first', or a list of them all.""",
    "max_seconds": """max_seconds : float, optional
    The time limit, past which it raises `BudgetError`. By default there is none.""",
    "max_memory": """max_memory : float or str, optional
    The memory limit: bytes, or text such as '4GB'. By default half of what is free.""",
    "progress": """progress : callable, optional
    Called with a task's name, the steps done and the steps in all.""",
}
_RUN_OPTIONS = ("max_seconds", "max_memory", "progress")


def takes_engine_options(call: _Call) -> _Call:
    """For a public call that ends in `**engine`, which holds method, backend, order and run.

    The options join its signature and its docstring's parameters, and its flags are checked. A
    call with a `max_seconds` parameter of its own gets that as given, to apply as it sees fit.
    """
    signature = inspect.signature(call)
    *own, _ = signature.parameters.values()
    of_run = [name for name in _RUN_OPTIONS if name not in signature.parameters]
    defaults = _DIAGRAM_DEFAULTS | dict.fromkeys(of_run)
    keyword = inspect.Parameter.KEYWORD_ONLY
    options = (inspect.Parameter(name, keyword, default=x) for name, x in defaults.items())
    signature = signature.replace(parameters=[*own, *options])
    with_flags_checked = checks_flags(call)

    @wraps(call)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        for name in keywords.keys() - signature.parameters.keys() - {"run", "observer"}:
            raise TypeError(f"{call.__qualname__}() got an unexpected keyword argument {name!r}")
        if isinstance(keywords.get("order"), Iterator):  # an analysis may build several diagrams
            keywords["order"] = list(keywords["order"])
        if "run" in keywords:
            assert keywords.keys().isdisjoint(of_run), "a run holds its own limits and progress"
            return with_flags_checked(*arguments, **_DIAGRAM_DEFAULTS | keywords)
        with Run(**{name: keywords.pop(name, None) for name in of_run}) as run:
            return with_flags_checked(*arguments, **_DIAGRAM_DEFAULTS | keywords, run=run)

    vars(checked)["__signature__"] = signature
    checked.__doc__ = call.__doc__ and _with_parameters(inspect.cleandoc(call.__doc__), defaults)
    return cast(_Call, checked)


def _with_parameters(docstring: str, names: Iterable[str]) -> str:
    """The docstring with these options among its parameters, unless it describes them itself."""
    before, heading, after = docstring.partition("\n\nReturns\n")
    added = [_MEANINGS[name] for name in names if f"\n{name} : " not in before]
    return "\n".join([before, *added]) + heading + after if heading else docstring


def tunes_diagram(engine: DiagramOptions) -> bool:
    """Whether a back end, an order or a memory budget is given, which only a diagram can use."""
    order = engine["order"]
    is_ordered = not isinstance(order, str) or order != "auto"
    return is_ordered or engine["backend"] != "auto" or bool(engine["run"].memory.requested)
