"""Options that are declared once: for click, for --help, and as typed attributes of their group."""

from __future__ import annotations

import shlex
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any, ClassVar, Generic, Self, TypeAlias, TypeVar, overload

import click

from symrel.errors import InputError

_Value = TypeVar("_Value")


class Option(Generic[_Value]):
    """An option or an argument. In a command that does not offer it, its value is `absent`."""

    heading = "Options"

    def __init__(self, absent: _Value, flags: Iterable[str], **settings: Any) -> None:
        self._absent, self.flags, self._settings = absent, list(flags), settings

    def __set_name__(self, group: type[OptionGroup], name: str) -> None:
        self.heading = group.heading
        self.flags += [name] * self.flags[0].startswith("-")

    @overload
    def __get__(self, values: None, group: type) -> Self: ...
    @overload
    def __get__(self, values: object, group: type) -> _Value: ...
    def __get__(self, values: object, group: type) -> Self | _Value:
        return self if values is None else self._absent

    @cached_property
    def parameter(self) -> click.Parameter:
        kind = click.Option if self.flags[0].startswith("-") else click.Argument
        return kind(self.flags, **self._settings)

    @property
    def name(self) -> str:
        return str(self.parameter.name)


class OptionGroup:
    """Options that belong together, as class attributes. --help lists them under `heading`."""

    heading: ClassVar[str] = "Options"


Declared: TypeAlias = Option[Any] | type[OptionGroup] | tuple["Declared", ...]


def flattened(*declared: Declared) -> Iterator[Option[Any]]:
    for each in declared:
        if isinstance(each, Option):
            yield each
        elif isinstance(each, tuple):
            yield from flattened(*each)
        else:
            attributes = (x for base in reversed(each.__mro__) for x in vars(base).values())
            yield from (option for option in attributes if isinstance(option, Option))


def names_of(*declared: Declared) -> list[str]:
    return [option.name for option in flattened(*declared)]


def parsed(declared: Declared, flag: str, quoted: str) -> dict[str, Any]:
    """The values in the quoted options of a `flag`, as in --and '-s a -t b'."""
    parameters = [option.parameter for option in flattened(declared)]
    parser = click.Command(flag, params=parameters, add_help_option=False)
    try:
        return parser.make_context(flag, shlex.split(quoted)).params
    except (click.UsageError, ValueError) as error:
        raise InputError(
            f"{flag} {quoted!r}: {error}", f"write it like {flag} '-s a -t b'"
        ) from None


def argument(name: str, **settings: Any) -> Option[str]:
    return Option("", [name], **settings)


def flag(*flags: str, help: str, hidden: bool = False) -> Option[bool]:
    return Option(False, flags, is_flag=True, help=help, hidden=hidden)


def text(*flags: str, metavar: str | None, help: str, **settings: Any) -> Option[str | None]:
    return _once(flags, metavar=metavar, help=help, **settings)


def texts(*flags: str, metavar: str | None, help: str, **settings: Any) -> Option[tuple[str, ...]]:
    """An option that may be repeated."""
    return Option((), flags, multiple=True, metavar=metavar, help=help, **settings)


def choice(name: str, choices: Iterable[str], *, help: str, **settings: Any) -> Option[str | None]:
    return _once([name], type=click.Choice(list(choices)), help=help, **settings)


def integer(name: str, *, metavar: str, help: str, least: int | None = None) -> Option[int | None]:
    kind = int if least is None else click.IntRange(least)
    return _once([name], type=kind, metavar=metavar, help=help)


def real(*flags: str, metavar: str, help: str) -> Option[float | None]:
    return _once(flags, type=float, metavar=metavar, help=help)


def _once(flags: Iterable[str], **settings: Any) -> Option[Any]:
    """An option that is refused when repeated; click would quietly keep the last value."""

    def only_value(_: click.Context, option: click.Parameter, values: tuple[Any, ...]) -> Any:
        if len(set(values)) > 1:
            raise click.BadParameter("it is given more than once; keep one", param=option)
        return values[0] if values else None

    return Option(None, flags, multiple=True, callback=only_value, **settings)
