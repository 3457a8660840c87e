"""From links as a file lists them to those of the network: each once, and one-way or two-way.

One link may stand twice: under one key, or once each way. On its direction the user's word comes
first, then the link's own `directed`, then another tool's column or a drawing's arrowheads, and
last what the file says of all its links.
"""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from symrel.formats.source import Source
from symrel.formats.values import MODEL_NAMES, Attributes
from symrel.support.text import counted

# The two listings of one link must agree on these; any other value is used only if it is named.
_BINDING = MODEL_NAMES - {"label"}
_MOST_RIVALS = 20


class ListedVertex(NamedTuple):
    line: int
    attributes: Attributes


@dataclass(slots=True)
class ListedLink:
    """A link as the file has it, with `one_way` None if it does not say.

    `key` tells parallel links apart.
    """

    line: int
    u: Hashable
    v: Hashable
    one_way: bool | None
    attributes: Attributes
    key: Hashable = None
    arrowheads: tuple[bool, bool] | None = None
    """Whether a drawing has one at `u`, and one at `v`."""
    count: int = 1
    """How many parallel links it stands for."""

    def ends(self, *, by_default_one_way: bool) -> Hashable:
        """The ends, in a form that is equal for two links exactly if they are parallel."""
        is_one_way = by_default_one_way if self.one_way is None else self.one_way
        return (self.u, self.v) if is_one_way else frozenset((self.u, self.v))

    def __str__(self) -> str:
        return f"the link from {self.u!r:.60} to {self.v!r:.60}"


def once_for_each_key(source: Source, links: list[ListedLink], directed: bool) -> list[ListedLink]:
    """A link with the ends and the key of an earlier one is that link again, as in networkx."""
    first: dict[Hashable, ListedLink] = {}
    kept, repeats = [], []
    for link in links:
        identity = link.key is not None and (link.ends(by_default_one_way=directed), link.key)
        if not identity or (earlier := first.setdefault(identity, link)) is link:
            kept.append(link)
            continue
        for name, value in link.attributes.items():
            if earlier.attributes.setdefault(name, value) != value and name in _BINDING:
                raise source.error(
                    link.line,
                    f"{link} comes again under the key {link.key!r:.60}, with another {name}",
                    "keep one, or give parallel links different keys",
                )
        _join(source, earlier, link)
        repeats.append(link)
    if repeats:
        source.note(
            repeats[0].line,
            f"{repeats[0]} comes again, and is one link as its key is the same; "
            "for parallel links give different keys",
        )
    return kept


def _pairs_and_rest(links: list[ListedLink]) -> tuple[list[list[ListedLink]], list[ListedLink]]:
    """Each link paired with its reverse, the earlier first; and the others, apart from loops."""

    def binding(link: ListedLink) -> Attributes:
        return {name: x for name, x in link.attributes.items() if name in _BINDING}

    exact, rest = _matched(links, lambda link: link.attributes)
    close, rest = _matched(rest, binding)
    return exact + close, [link for link in rest if link.u != link.v]


def _with_pairs_joined(
    source: Source, links: list[ListedLink], pairs: list[list[ListedLink]]
) -> list[ListedLink]:
    """The links, with one two-way link in the place of each pair."""
    for first, second in pairs:
        first.one_way = False
        _join(source, first, second)
    seconds = {id(second) for _, second in pairs}
    return [link for link in links if id(link) not in seconds]


def _check_unpaired(source: Source, rest: list[ListedLink]) -> None:
    """Refuse a link and a reverse that cannot be one link, as their values differ."""
    listed = {(link.u, link.v): link for link in rest}
    for link in rest:
        if reverse := listed.get((link.v, link.u)):
            own, other = link.attributes, reverse.attributes
            name = next((x for x in sorted(_BINDING) if own.get(x) != other.get(x)), "count")
            raise source.error(
                link.line,
                f"{link} has no reverse with the same values, as line {reverse.line} has another "
                f"{name}",
                "make them agree, or give --directed in place of --listed-twice",
            )


def _matched(
    links: list[ListedLink], compared: Callable[[ListedLink], Attributes]
) -> tuple[list[list[ListedLink]], list[ListedLink]]:
    waiting: dict[Hashable, deque[ListedLink]] = defaultdict(deque)
    pairs = []
    for link in links:
        values = link.count, repr(sorted(compared(link).items()))
        if reverses := waiting.get((link.v, link.u, values)):
            # Of parallel links, the true reverse is the one that agrees most.
            likeness = [_likeness(link, rival) for rival in islice(reverses, _MOST_RIVALS)]
            best = likeness.index(max(likeness))
            pairs.append([reverses[best], link])
            del reverses[best]
        else:
            waiting[link.u, link.v, values].append(link)
    paired = {id(link) for pair in pairs for link in pair}
    return pairs, [link for link in links if id(link) not in paired]


def _likeness(link: ListedLink, other: ListedLink) -> int:
    return sum(other.attributes.get(name) == value for name, value in link.attributes.items())


def _join(source: Source, first: ListedLink, second: ListedLink) -> None:
    """Add a second listing's values. Two that differ become a list, so neither passes as true."""
    for name, value in second.attributes.items():
        if (own := first.attributes.setdefault(name, value)) != value and name != "label":
            first.attributes[name] = [own, value]
            source.two_valued.setdefault(name, second.line)


class Directions:
    """Settles `one_way` of each of `links`, and joins those that are listed once each way.

    `default` is what the file says of all its links, and `asked` what the user says. `column`
    is another tool's column that has already directed some of them.
    """

    def __init__(
        self,
        source: Source,
        links: list[ListedLink],
        column: str | None,
        *,
        default: bool | None,
        asked: bool | None,
    ) -> None:
        self.links = links
        self._source, self._column, self._default, self._asked = source, column, default, asked
        if not (asked and default):
            self._follow_arrowheads()
        if source.listed_twice:
            self._join_pairs()
        elif self._column:
            self._join_streets()
        arcs = {(x.u, x.v) for x in self.links if x.one_way or (x.one_way is None and default)}
        self.is_directed = self._settle()
        self.has_mirrors = self._note_mirrors(any(u != v and (v, u) in arcs for u, v in arcs))

    def _follow_arrowheads(self) -> None:
        changed = []
        for link in self.links:
            if link.arrowheads and link.one_way is None:
                at_u, at_v = link.arrowheads
                link.one_way = at_u != at_v
                if at_u and not at_v:
                    link.u, link.v = link.v, link.u
                if link.one_way != bool(self._default) or (at_u and not at_v):
                    changed.append(link)
        if changed and self._asked is None:
            declared = "directed" if self._default else "undirected"
            self._source.note(
                changed[0].line,
                f"the arrowheads, or their lack, direct {counted(len(changed), 'link')} otherwise "
                f"than the file declares; to overrule them give --{declared}",
            )
        if changed and all(link.one_way is not None for link in self.links):
            self._default = False

    def _join_pairs(self) -> None:
        """Join each link with its reverse, unless a column says that it is one-way."""
        source = self._source
        candidates = [link for link in self.links if not (self._column and link.one_way)]
        pairs, rest = _pairs_and_rest(candidates)
        _check_unpaired(source, rest)
        if (unsaid := [link for link in rest if link.one_way is None]) and not pairs:
            raise source.error(
                unsaid[0].line,
                f"{unsaid[0]} has no reverse, nor has any other",
                "leave out --listed-twice",
            )
        for link in unsaid:
            link.one_way = self._default is not False
        if one_way := [link for link in rest if link.one_way and self._asked is None]:
            source.note(
                one_way[0].line,
                f"with no reverse, {counted(len(one_way), 'link')} can be crossed one way only, "
                f"first {one_way[0]}; if that is wrong, give --undirected too",
            )
        self.links, self._default = _with_pairs_joined(source, self.links, pairs), False
        for link in self.links:
            link.one_way = link.one_way and link.u != link.v

    def _join_streets(self) -> None:
        """Road networks list a two-way street once each way, and mark both rows as two-way."""
        two_way = [link for link in self.links if link.one_way is False and link.u != link.v]
        ways = Counter((link.u, link.v) for link in two_way)
        is_osmnx = any({"osmid", "reversed"} & link.attributes.keys() for link in two_way)
        are_arcs = self._default and all(ways[v, u] == count for (u, v), count in ways.items())
        if not (is_osmnx or are_arcs):
            return
        pairs, rest = _pairs_and_rest(two_way)
        for link in rest:  # where each way has values of its own, each fails by itself
            link.one_way = (link.v, link.u) in ways
        if pairs:
            self.links = _with_pairs_joined(self._source, self.links, pairs)
            self._source.note(
                pairs[0][1].line,
                f"{self._column} marks rows as two-way that are each other's reverse, so "
                f"{2 * len(pairs):,} rows are {counted(len(pairs), 'link')}; "
                + (
                    "for a one-way link in each row, give --directed"
                    if self._default is not False
                    else "for parallel links, list them the same way round"
                ),
            )

    def _settle(self) -> bool:
        links, asked = self.links, self._asked
        if self._column and all(link.one_way is not None for link in links):
            self._default = False
        for link in links:
            if link.one_way is None:
                link.one_way = bool(self._default)
        one_way = [link for link in links if link.one_way]
        stated = bool(one_way or self._default)
        if asked is None or asked == stated:
            return stated
        if asked:
            raise self._source.error(
                None,
                "the file says that the network is undirected, so its links' ends are in no order",
                "leave out directed=True (--directed), or give it for a table, which symrel "
                "convert writes",
            )
        for link in links:
            link.one_way = False
        return False

    def _note_mirrors(self, had_opposite_arcs: bool) -> bool:
        """Warn of two-way links that may be listed once each way."""
        ways = Counter((x.u, x.v) for x in self.links if x.u != x.v and not x.one_way)
        mirrored = sum(min(count, ways[v, u]) for (u, v), count in ways.items())
        is_suspect = (self._asked is False and had_opposite_arcs) or 2 * mirrored > ways.total()
        if not mirrored or not is_suspect or self._source.listed_twice:
            return False
        if mirrored == ways.total() and not self.is_directed:
            found, other = "every link is listed twice", ", or --directed for one-way links"
        else:
            found, other = f"of the two-way links, {mirrored // 2:,} may be listed twice", ""
        self._source.note(
            None,
            f"{found}, once each way, and each such pair was read as two parallel links; "
            f"give --listed-twice if it is one link{other}",
        )
        return True
