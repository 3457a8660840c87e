"""The errors that symrel raises. Each holds its cause and its remedy as fields."""

from __future__ import annotations

from copy import copy
from typing import Any, NamedTuple, Self


class Limit(NamedTuple):
    """A limit that was reached: an option such as 'max_seconds', or a fixed one such as 'terms'."""

    name: str
    value: float


class SymrelError(Exception):
    """Base of every error that symrel raises on purpose.

    Parameters
    ----------
    cause : str
        What is wrong.
    remedy : str, optional
        What to do about it.
    *more
        With these, or with a `remedy` that is not text, all are kept as `args`.
    limit : Limit, optional
        The `name` and `value` of the limit that was reached, if one was.

    Attributes
    ----------
    cause, remedy, limit
        As given. The message is the cause, then the remedy.

    Examples
    --------
    >>> import symrel as sr
    >>> error = sr.SymrelError("the file is empty", "add a link")
    >>> error.remedy, str(error)
    ('add a link', 'the file is empty; add a link')
    """

    def __init__(
        self, cause: Any = "", remedy: Any = "", *more: object, limit: Limit | None = None
    ) -> None:
        if more or not isinstance(remedy, str):  # as any exception may be given
            super().__init__(cause, remedy, *more)
            self.cause, self.remedy, self.limit = str(self.args), "", limit
            return
        self.cause, self.remedy, self.limit = str(cause), remedy, limit
        joint = ". " if remedy[:1].isupper() else "; "
        super().__init__(f"{cause}{joint}{remedy}" if remedy else cause)

    def at(self, place: object) -> Self:
        """The same error, with the place where it arose in front of its cause.

        Parameters
        ----------
        place : object
            Such as a file and line, a link, or an argument's name.

        Returns
        -------
        SymrelError
            A copy, of the same class.
        """
        return self.reworded(f"{place}: {self.cause}", self.remedy)

    def reworded(self, cause: str, remedy: str) -> Self:
        """The same error and limit in other words.

        Parameters
        ----------
        cause, remedy : str
            In place of its own.

        Returns
        -------
        SymrelError
            A copy, of the same class.
        """
        error = copy(self)
        SymrelError.__init__(error, cause, remedy, limit=self.limit)
        return error


class InputError(SymrelError, ValueError):
    """The network, the requirement or an option cannot be used as given.

    Parameters
    ----------
    cause, remedy, *more, limit
        As for `SymrelError`.

    Examples
    --------
    >>> import symrel as sr
    >>> try:
    ...     sr.any_of([])
    ... except sr.InputError as error:
    ...     print(error.cause)
    a group of vertices is empty
    """


class InapplicableError(InputError):
    """The system is sound, but of a kind that this method or analysis cannot take."""


class BudgetError(SymrelError):
    """The question is well posed, but its answer needs more than a stated limit allows.

    Parameters
    ----------
    cause, remedy, *more, limit
        As for `SymrelError`.

    Examples
    --------
    >>> import symrel as sr
    >>> try:
    ...     sr.reliability(sr.System(sr.network("grid:4x4"), sr.Connected()), max_memory="1kB")
    ... except sr.BudgetError as error:
    ...     print(error.limit)
    Limit(name='max_memory', value=1000)
    """
