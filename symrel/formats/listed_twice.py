"""Links as a file lists them, where one link may stand twice: under one key, or once each way."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from itertools import islice

from symrel.formats.source import Source
from symrel.formats.values import MODEL_NAMES, Attributes

# The two listings of one link must agree on these; any other value is used only if it is named.
_BINDING = MODEL_NAMES - {"label"}
_MOST_RIVALS = 20


@dataclass(slots=True)
class ListedLink:
    """`one_way` is None where the link does not say. `key` tells parallel links apart."""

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
        """Equal for two links exactly if they are parallel."""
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
                    f"{link} comes again under the key {link.key!r:.60}, with another {name}; "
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


def pairs_and_rest(links: list[ListedLink]) -> tuple[list[list[ListedLink]], list[ListedLink]]:
    """Each link with its reverse, the earlier first; and those that have none. Loops may not."""

    def binding(link: ListedLink) -> Attributes:
        return {name: x for name, x in link.attributes.items() if name in _BINDING}

    exact, rest = _matched(links, lambda link: link.attributes)
    close, rest = _matched(rest, binding)
    return exact + close, [link for link in rest if link.u != link.v]


def join_pairs(
    source: Source, links: list[ListedLink], pairs: list[list[ListedLink]]
) -> list[ListedLink]:
    """The links, with one two-way link in the place of each pair."""
    for first, second in pairs:
        first.one_way = False
        _join(source, first, second)
    seconds = {id(second) for _, second in pairs}
    return [link for link in links if id(link) not in seconds]


def check_unpaired(source: Source, rest: list[ListedLink]) -> None:
    """Refuse a link and a reverse that cannot be one link, as their values differ."""
    listed = {(link.u, link.v): link for link in rest}
    for link in rest:
        if reverse := listed.get((link.v, link.u)):
            own, other = link.attributes, reverse.attributes
            name = next((x for x in sorted(_BINDING) if own.get(x) != other.get(x)), "count")
            raise source.error(
                link.line,
                f"{link} has no reverse with the same values, as line {reverse.line} has another "
                f"{name}; make them agree, or give --directed in place of --listed-twice",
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
    """Values that differ are both kept, as a list, so that neither can pass for the link's."""
    for name, value in second.attributes.items():
        if (own := first.attributes.setdefault(name, value)) != value and name != "label":
            first.attributes[name] = [own, value]
            source.two_valued.setdefault(name, second.line)
