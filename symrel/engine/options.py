"""The options that every analysis hands on to the engine. `reliability` explains them."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, TypedDict, TypeVar, cast

from symrel.engine.ordering.search import Order
from symrel.model.validation import checks_flags
from symrel.support.run import Progress, Run

_Call = TypeVar("_Call", bound=Callable[..., Any])


class DiagramOptions(TypedDict, total=False):
    """For a call that has a `max_seconds` of its own."""

    method: str
    backend: str
    order: Order
    max_memory: float | str | None
    progress: Progress | None
    run: Run
    """Stands for the limits and progress, so that the calls within a call share one deadline."""


class EngineOptions(DiagramOptions, total=False):
    max_seconds: float | None


_DIAGRAM_DEFAULTS = {"method": "auto", "backend": "auto", "order": "auto"}
_RUN_OPTIONS = ("max_seconds", "max_memory", "progress")


def takes_engine_options(call: _Call) -> _Call:
    """For a public call that ends in `**engine`, which holds method, backend, order and run.

    `help` and `inspect.signature` show the options by name, and the call's flags are checked. A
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
        for name in keywords.keys() - signature.parameters.keys() - {"run"}:
            raise TypeError(f"{call.__qualname__}() got an unexpected keyword argument {name!r}")
        if isinstance(keywords.get("order"), Iterator):  # an analysis may build several diagrams
            keywords["order"] = list(keywords["order"])
        if "run" in keywords:
            assert keywords.keys().isdisjoint(of_run), "a run holds its own limits and progress"
            return with_flags_checked(*arguments, **_DIAGRAM_DEFAULTS | keywords)
        with Run(**{name: keywords.pop(name, None) for name in of_run}) as run:
            return with_flags_checked(*arguments, **_DIAGRAM_DEFAULTS | keywords, run=run)

    vars(checked)["__signature__"] = signature
    return cast(_Call, checked)


def tunes_diagram(engine: DiagramOptions) -> bool:
    """Whether a back end, an order or a memory budget is given, which only a diagram can use."""
    order = engine["order"]
    is_ordered = not isinstance(order, str) or order != "auto"
    return is_ordered or engine["backend"] != "auto" or bool(engine["run"].memory.requested)
