"""The options that every analysis hands on to the engine. `reliability` explains them."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator
from functools import wraps
from typing import Any, TypedDict, TypeVar, cast

from symrel.engine.ordering.search import Order
from symrel.model.flags import checks_flags
from symrel.support.run import Progress

_Call = TypeVar("_Call", bound=Callable[..., Any])


class EngineOptions(TypedDict, total=False):
    method: str
    backend: str
    order: Order
    max_memory: float | str | None
    progress: Progress | None


_DEFAULTS: EngineOptions = {
    "method": "auto",
    "backend": "auto",
    "order": "auto",
    "max_memory": None,
    "progress": None,
}


def takes_engine_options(call: _Call) -> _Call:
    """For a public call that ends in `**engine`, which then holds all these options and no other.

    `help` and `inspect.signature` show them by name. The call's flags are checked too.
    """
    signature = inspect.signature(call)
    *own, _ = signature.parameters.values()
    keyword = inspect.Parameter.KEYWORD_ONLY
    options = (inspect.Parameter(name, keyword, default=x) for name, x in _DEFAULTS.items())
    signature = signature.replace(parameters=[*own, *options])

    with_flags_checked = checks_flags(call)

    @wraps(call)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        for name in keywords.keys() - signature.parameters.keys():
            raise TypeError(f"{call.__qualname__}() got an unexpected keyword argument {name!r}")
        if isinstance(keywords.get("order"), Iterator):  # an analysis may build several diagrams
            keywords["order"] = list(keywords["order"])
        return with_flags_checked(*arguments, **{**_DEFAULTS, **keywords})

    vars(checked)["__signature__"] = signature
    return cast(_Call, checked)


def tunes_diagram(engine: EngineOptions) -> bool:
    """Whether a back end, an order or a memory budget is given, which only a diagram can use."""
    order = engine["order"]
    is_ordered = not isinstance(order, str) or order != "auto"
    return is_ordered or engine["backend"] != "auto" or engine["max_memory"] is not None
