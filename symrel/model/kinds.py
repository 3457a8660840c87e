"""What differs between kinds of system, without a test of the type wherever it does.

A kind is a subclass of `System`. It says what the model alone can: `question`, `works` (through
`definition`), `fingerprint` and `monotone`. What needs a higher layer is a `Part`, which that layer
declares and fills: the engine's `compile_system`, the dd function, the Z3 encoding, and the labels
of states. A kind that lacks a part is refused by name, and `verify` skips that check.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar

from symrel.errors import InapplicableError
from symrel.model.system import System, check_system

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_Kind = TypeVar("_Kind", bound=System)
_Call = TypeVar("_Call", bound=Callable[..., Any])

_ANOTHER = "choose another method or analysis"


class Part(Generic[_Arguments, _Result]):
    """A function of a system, written once for each kind. `name` follows 'has no'."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._calls: dict[type, Callable[Concatenate[Any, _Arguments], _Result]] = {}

    def register(self, kind: type[System]) -> Callable[[_Call], _Call]:
        """A decorator for the function, or the class, that serves this kind."""

        def keep(call: _Call) -> _Call:
            self._calls[kind] = call
            return call

        return keep

    def supports(self, system: System) -> bool:
        return isinstance(system, tuple(self._calls))

    def of(self, system: System) -> Callable[Concatenate[Any, _Arguments], _Result]:
        """The function for this system's kind. It refuses before any work, if there is none."""
        check_system(system)
        for kind in type(system).__mro__:
            if kind in self._calls:
                return self._calls[kind]
        raise InapplicableError(f"{system.kind} has no {self._name}", _ANOTHER)

    def __call__(
        self, system: System, *arguments: _Arguments.args, **keywords: _Arguments.kwargs
    ) -> _Result:
        return self.of(system)(system, *arguments, **keywords)


def require_kind(system: System, kind: type[_Kind], what: str, remedy: str = _ANOTHER) -> _Kind:
    """The system, if it is of the one kind that `what` makes sense for."""
    check_system(system)
    if not isinstance(system, kind):
        raise InapplicableError(f"{what} needs {kind.kind}, and this is {system.kind}", remedy)
    return system


def require_monotone(system: System, what: str) -> None:
    """Refuse a system that a repair can bring down, since `what` would be wrong for it."""
    check_system(system)
    if not system.monotone:
        raise not_monotone(system.question, what)


def not_monotone(question: str, what: str) -> InapplicableError:
    return InapplicableError(
        f"{what} needs a monotone system, and '{question}' is not declared monotone",
        f"if no repair can bring it down, set monotone = True on the rule; or {_ANOTHER}",
    )
