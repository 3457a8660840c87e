"""Which links are one-way, from all that a file and the user say of it.

The user's word comes first, then a link's own `directed`, then another tool's column or a
drawing's arrowheads, and last what the file says of all its links.
"""

from __future__ import annotations

from collections import Counter

from symrel.formats import listed_twice as listed
from symrel.formats.conventions import Columns
from symrel.formats.listed_twice import ListedLink
from symrel.formats.source import Source
from symrel.support.text import counted


class Directions:
    """Settles `one_way` of each of `links`, and joins those that are listed once each way.

    `default` is what the file says of all its links, and `asked` what the user says.
    """

    def __init__(
        self,
        source: Source,
        links: list[ListedLink],
        columns: Columns,
        *,
        default: bool | None,
        asked: bool | None,
    ) -> None:
        self.links = links
        self._source, self._default, self._asked = source, default, asked
        unsaid = [link for link in links if link.one_way is None]
        self._column = columns.take_directions(links, overruled=bool(asked and default))
        if asked is None and self._column and (made := [x for x in unsaid if x.one_way]):
            source.note(
                made[0].line,
                f"{self._column} makes {counted(len(made), 'link')} one-way; "
                "to overrule it give --undirected",
            )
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
        """Two opposite one-way streets stay two, if a column says that this is what they are."""
        source = self._source
        candidates = [link for link in self.links if not (self._column and link.one_way)]
        pairs, rest = listed.pairs_and_rest(candidates)
        listed.check_unpaired(source, rest)
        if (unsaid := [link for link in rest if link.one_way is None]) and not pairs:
            raise source.error(
                unsaid[0].line,
                f"{unsaid[0]} has no reverse, nor has any other; leave out --listed-twice",
            )
        for link in unsaid:
            link.one_way = self._default is not False
        if one_way := [link for link in rest if link.one_way and self._asked is None]:
            source.note(
                one_way[0].line,
                f"with no reverse, {counted(len(one_way), 'link')} can be crossed one way only, "
                f"first {one_way[0]}; if that is wrong, give --undirected too",
            )
        self.links, self._default = listed.join_pairs(source, self.links, pairs), False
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
        pairs, rest = listed.pairs_and_rest(two_way)
        for link in rest:  # where each way has values of its own, each fails by itself
            link.one_way = (link.v, link.u) in ways
        if pairs:
            self.links = listed.join_pairs(self._source, self.links, pairs)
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
                "the file says that the network is undirected, so its links' ends are in no order; "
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
