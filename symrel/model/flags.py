"""A check on every flag of a call, which finds them by their annotations."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from symrel.model.arguments import check_flags

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def checks_flags(call: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Apply `check_flags` to each keyword-only argument that is annotated as `bool`.

    An argument that may be something else too is left for the call itself to check.
    """
    flags = {
        name
        for name, parameter in inspect.signature(call).parameters.items()
        if parameter.annotation in ("bool", bool)
    }

    @wraps(call)
    def checked(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        check_flags(**{name: value for name, value in keywords.items() if name in flags})
        return call(*arguments, **keywords)

    return checked
