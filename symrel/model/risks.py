"""Reading shared-risk groups from a mapping or from an attribute."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

from symrel.errors import InputError
from symrel.model.attributes import is_missing
from symrel.model.components import Link, SharedRisk, Vertex
from symrel.model.names import Spellings

Member = Link | Vertex
Groups = dict[SharedRisk, tuple[Member, ...]]

_QUOTED = "'[^']*'|\"[^\"]*\""
_ITEM = re.compile(rf"\s*(?:({_QUOTED})|([^;,|]+))")
# As Python, JSON, PostgreSQL and R print a list; and quoted names that have lost its brackets.
_LIST = re.compile(
    rf"(?:c|list|set)?[(\[{{]((?:{_QUOTED}|[^][(){{}}'\"]|(?<=\w)')*+)[)\]}}]"
    rf"|((?:(?:{_QUOTED})[;,|\s]*+)++)|character\(0\)"
)
_NUMPY_SCALAR = re.compile(rf"np\.\w+\(({_QUOTED}|[\w.+-]+)\)")
_NO_NAME = frozenset({"", "None", "null", "NULL", "nan", "NaN", "NA", "<NA>"})


def groups_from_attribute(listed: Iterable[tuple[Member, Any]]) -> Groups:
    """The groups that each member's value lists: one name, a collection, or text such as 'a; b'."""
    groups: dict[Hashable, dict[Member, None]] = {}
    spellings = Spellings()
    for member, value in listed:
        for risk in risk_names(value):
            groups.setdefault(spellings.add(risk), {})[member] = None
    return {SharedRisk(risk): tuple(members) for risk, members in groups.items()}


def groups_from_mapping(
    given: Mapping[Any, Iterable[Hashable]], find: Callable[[Hashable], Sequence[Member]]
) -> Groups:
    """The groups that a mapping from each risk's name to its links and vertices describes."""
    groups: Groups = {}
    spellings = Spellings()
    for name, listed in given.items():
        risk = SharedRisk(spellings.add(name))
        if isinstance(listed, str) or not isinstance(listed, Iterable):
            raise InputError(f"{risk}: give its members as a list, such as [('a', 'b'), 'c']")
        members = [member for item in listed for member in _named_members(risk, item, find)]
        if not members:
            raise InputError(f"{risk} has no members", "list its links and vertices, or remove it")
        groups[risk] = tuple(dict.fromkeys([*groups.get(risk, ()), *members]))
    return groups


def _named_members(
    risk: SharedRisk, name: Hashable, find: Callable[[Hashable], Sequence[Member]]
) -> Sequence[Member]:
    members = find(name) if isinstance(name, Hashable) else []
    if not members:
        raise InputError(
            f"{risk}: {name!r} is no link or vertex of the network",
            "write a link as (u, v) or (u, v, key), and a vertex as its id or label",
        )
    if len({type(member) for member in members}) > 1:
        raise InputError(
            f"{risk}: {name!r} is both a link and a vertex", "write Link(u, v) or Vertex(name)"
        )
    return members


def risk_names(value: Any) -> list[str]:
    """Names are text, so that the number 7 in one cell and '7; 8' in another mean one risk."""
    if isinstance(value, str):
        return _names_in(value.strip())
    if isinstance(value, Iterable):
        return sorted(name for item in value for name in risk_names(item))
    if is_missing(value):
        return []
    is_whole = (
        isinstance(value, Real) and not isinstance(value, Integral) and float(value).is_integer()
    )
    return [str(int(value) if is_whole else value)]


def _names_in(text: str) -> list[str]:
    """Names between separators, or those of a list that another tool has written as text."""
    if not (match := _LIST.fullmatch(_NUMPY_SCALAR.sub(r"\1", text))):
        return [name for part in re.split("[;,|]", text) if (name := part.strip())]
    items = match[1] or match[2] or ""
    if re.fullmatch(r"[\d\s]+", items):  # NumPy prints an array without commas
        return items.split()
    names = (
        quoted[1:-1].strip() if quoted else bare.strip() not in _NO_NAME and bare.strip()
        for quoted, bare in _ITEM.findall(items)
    )
    return [name for name in names if name]
