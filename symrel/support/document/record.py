"""What every result has in common: it says what it holds once, and the writers do the rest."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction
from typing import Any

from symrel.support.document.blocks import Block, Facts
from symrel.support.document.html import as_html
from symrel.support.document.latex import as_snippet
from symrel.support.document.text import as_text
from symrel.support.text import exact_text


class Record(ABC):
    """A result. `document` gives its text, HTML and LaTeX, and `as_dict` its JSON.

    A record that can be shown in several ways takes keywords for that in both.
    """

    @abstractmethod
    def document(self) -> list[Block]:
        """What is shown of it, before any writer has given it a format.

        Returns
        -------
        list of blocks
        """

    def as_dict(self) -> dict[str, Any]:
        """The result as plain data, as the command's `--json` gives it.

        Returns
        -------
        dict
            Ready for `json.dumps`. Fractions and formulas are text, and infinity is None.
        """
        return _of_fields(self)

    def latex(self) -> str:
        """The answer for a paper: a formula for math mode, or tables.

        Returns
        -------
        str
        """
        return as_snippet(self.document())

    def __str__(self) -> str:
        return as_text(self.document())

    def _repr_html_(self) -> str:
        return as_html(self.document())


class Summary(Record):
    """A result that is a few labels and values. It overrides `latex` if it has a formula."""

    @abstractmethod
    def rows(self) -> list[tuple[str, str]]:
        """The result as it is printed.

        Returns
        -------
        list of (label, text)
        """

    def document(self) -> list[Block]:
        return [Facts(self.rows, None if type(self).latex is Record.latex else self.latex)]


def plain_data(value: Any) -> Any:
    """What JSON can hold.

    A dataclass gives its `_json_fields()`; or else its public fields, and its `derived_fields`.
    """
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Fraction):
        return exact_text(value)
    if isinstance(value, Record):
        return value.as_dict()
    if isinstance(value, Mapping):
        return {str(plain_data(key)): plain_data(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        return [plain_data(item) for item in sorted(value, key=str)]
    if isinstance(value, list | tuple):
        return list(map(plain_data, value))
    return _of_fields(value) if is_dataclass(value) else str(value)


def _of_fields(record: Any) -> dict[str, Any]:
    if hasattr(record, "_json_fields"):
        return {name: plain_data(item) for name, item in record._json_fields().items()}
    names = [field.name for field in fields(record) if not field.name.startswith("_")]
    names += getattr(record, "derived_fields", ())
    return {name: plain_data(getattr(record, name)) for name in names}
