"""Symbols on the command line. A name becomes a symbol as it stands; no text is ever evaluated."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from symrel.cli.columns import column_or_symbol, names_in
from symrel.cli.request import Request, by_risk
from symrel.errors import InputError
from symrel.model.attributes import is_missing
from symrel.model.numbers import parse_number
from symrel.support.text import listing

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*")


class SymbolicRequest(Request):
    """A request whose probabilities may be symbols, or columns that hold symbols."""

    def probability(self, side: str) -> Any:
        return _value(f"-{side}", self.given.value(side))

    def _probabilities(self) -> dict[str, Any]:
        links = [attributes for *_, attributes in self.graph.edges(data=True)]
        vertices = [attributes for _, attributes in self.graph.nodes(data=True)]
        values = {}
        for side in "pq":
            values[side] = self._in_network(f"-{side}", self.given.value(side), links)
            node_side, flag = f"node_{side}", f"--node-{side}"
            values[node_side] = self._in_network(flag, self.given.value(node_side), vertices)
            values[f"srlg_{side}"] = _of_risks(f"--srlg-{side}", self.given.value(f"srlg_{side}"))
        return values

    def _in_network(self, flag: str, text: str | None, elements: Sequence[dict[str, Any]]) -> Any:
        """A column's name wins over a symbol's. The names in that column become symbols."""
        text = column_or_symbol(text, names_in(elements))
        holders = [attributes for attributes in elements if text in attributes]
        if text is not None and holders:
            for attributes in holders:
                if not is_missing(attributes[text]):
                    attributes[text] = _value(f"the column {text}", attributes[text])
            return text
        value = _value(flag, text)
        columns = [name for name in names_in(elements) if name != "label"]
        if value is not text and columns and not self.is_builtin:
            self.note(
                f"{flag} {value} names no column, so it is taken as a symbol; "
                f"the file has {listing(columns, most=20)}"
            )
        return value


def _of_risks(flag: str, texts: tuple[str, ...]) -> Any:
    given = by_risk(flag, texts)
    if isinstance(given, dict):
        return {name: _value(flag, text) for name, text in given.items()}
    return _value(flag, given)


def _value(place: str, given: Any) -> Any:
    import sympy

    if not isinstance(given, str) or parse_number(given) is not None:
        return given
    if not _NAME.fullmatch(given.strip()):
        raise InputError(
            f"{place}: {given!r:.60} is no number, column or symbol",
            "a symbol is a plain name such as r or p_fibre, and formulas are not read",
        )
    return sympy.Symbol(given.strip())
