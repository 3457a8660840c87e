"""Other tools' columns that take links out of service, direct them or multiply them.

A column is honoured if both its name and its values are known. Any other that may do one of the
three gets a note, which says how to have it honoured.
"""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from symrel.formats.listed_links import ListedLink, ListedVertex
from symrel.formats.source import Source
from symrel.formats.values import FLAGS, MODEL_NAMES, is_count, is_number
from symrel.model.attributes import NoValue, is_missing
from symrel.support.text import counted, listing

_IN_SERVICE = "in_service"
_OWN_MEANING = MODEL_NAMES - {_IN_SERVICE}


def _table(**words_by_meaning: str) -> dict[str, Any]:
    return {word: meaning for meaning, words in words_by_meaning.items() for word in words.split()}


# Names and values are compared in lower case, without what separates their words. 'Open' and
# 'closed' are absent on purpose: a closed switch conducts, and a closed valve does not.
_STATES = _table(
    up="up active connected inservice enabled online operational operating live lit energized "
    "energised inuse ok existing installed built working inoperation",
    down="down inactive disconnected outofservice notinservice oos disabled offline deenergized "
    "deenergised planned proposed future underconstruction decommissioned retired abandoned "
    "removed dismantled failed shutdown admindown administrativelydown",
)
_SERVICE = {word: state == "up" for word, state in _STATES.items()} | FLAGS
_NEGATED = _SERVICE | {word: not flag for word, flag in FLAGS.items()}
_SERVICE_COLUMNS = {
    r"(?:is)?(?:inservice|active|enabled|operational|online|inuse|energi[sz]ed)": _SERVICE,
    r"(?:br|branch|link|line|edge|cable|node|bus)?(?:oper|operational|admin|service|initial)?status"
    r"|(?:link|line|oper|operational|admin|service)state": _SERVICE,
    r"(?:is)?(?:outofservice|inactive|disabled|offline|decommissioned|retired|underconstruction)": (
        _NEGATED
    ),
}
_WAYS = _table(
    forward="forward forwards fwd ft ab atob oneway directed unidirectional uni -> --> > → =>",
    back="back backward backwards reverse reversed tf ba btoa -1 <- <-- < ← <=",
    both="both b bi bidi bidirectional twoway bothways undirected mutual <-> <--> <> ↔ <=> --",
)
_ONE_WAY = _WAYS | {word: "forward" if flag else "both" for word, flag in FLAGS.items()}
_DIRECTION_COLUMNS = {
    r"(?:is)?(?:oneway|unidirectional|directional)|isdirected": _ONE_WAY,
    r"(?:is)?(?:twoway|bidirectional|bidirected|undirected)": {
        word: "both" if flag else "forward" for word, flag in FLAGS.items()
    },
    r"(?:link|edge|flow|travel)?(?:dir|direction|directionality)": _WAYS,
}
_COUNT_COLUMN = re.compile(
    r"(?:n|no|num|number)?(?:of)?(?:parallel(?:circuits|lines|links)?|circuits)"
    r"|(?:parallel|circuit)count|multiplicity"
)

# What makes an unknown column suspect: a word of its name, or one of its values.
_HINTS = _table(
    switch="status state service active inactive enabled enable disabled disable closed open "
    "opened switch switched operational online offline built planned existing construction "
    "commissioned decommissioned retired deleted removed energized energised connected "
    "disconnected up down available failed broken blocked outage lifecycle exists use used",
    direct="dir direction directed undirected directional bidirectional unidirectional oneway "
    "twoway way arrow arrows arrowhead reverse reversed reversible duplex simplex symmetric",
    multiply="parallel circuits ckts count multiplicity multiplier mult quantity qty cables "
    "fibres fibers strands pairs lines links members copies bundle redundancy double",
)
_TELLING_VALUES = {word: "switch" for word, state in _STATES.items() if state == "down"} | _table(
    switch="closed invis decommissioning normallyopen maintenance",
    direct="oneway directed unidirectional forward backward reverse -> <- → ←",
)
_HOW_MANY = re.compile(r"n|num|number|num(?:berof)?.*s|noof.*|n(?:line|link|circuit|ckt|cable)s?")
_IDENTIFIER = re.compile(r"(?:link|edge|line|cable|span|circuit)?(?:u?id|name)|key")
_TICKS = {word for word, flag in FLAGS.items() if flag} | {"x", "✓"}
_NO_FLAG = re.compile(r".*(?:id|key|index|weight|cost|column\d+)")
_BETWEEN_WORDS = re.compile(r"(?<=[^\W\d_])[\s_./-]+(?=[^\W\d_])|\?$")


class Columns:
    """The attributes of a file's links, or of its vertices, judged a whole column at a time."""

    def __init__(
        self, source: Source, elements: Sequence[ListedLink | ListedVertex], *, of_links: bool
    ) -> None:
        self._source, self._elements, self._of_links = source, elements, of_links
        self._nouns = ("link", "links") if of_links else ("vertex", "vertices")
        self._settled: set[str] = set()
        self._blanks: dict[str, dict[str, int]] = {}
        texts: dict[str, dict[str, int]] = {}
        for element in elements:
            for name, value in element.attributes.items():
                if isinstance(value, NoValue):
                    self._blanks.setdefault(name, {}).setdefault(value, element.line)
                elif name not in _OWN_MEANING:
                    texts.setdefault(name, {}).setdefault(str(value), element.line)
        self._texts = texts
        """Each column's distinct values, with the line on which each first stands."""

    def take_service(self) -> None:
        """Give `in_service=False` to whatever a column takes out of service."""
        if self._source.columns.get(_IN_SERVICE, "").startswith("other"):
            # Messages about what is out of service advise this, whatever the column's heading.
            self._source.columns_found.add(_IN_SERVICE)
            self._settled.update(name for name, _ in self._known(_SERVICE_COLUMNS))
            return
        # Others set in_service, so the file's own must be read before them.
        for name, known in sorted(self._known(_SERVICE_COLUMNS), key=lambda x: x[0] != _IN_SERVICE):
            unknown = [text for text in self._texts[name] if _word(text) not in known]
            self._refuse_if_named(name, unknown, "true or false")
            # Among other codes, 0 and 1 may mean anything.
            is_code = any(map(is_number, unknown)) or len(unknown) == len(self._texts[name])
            meanings = {} if is_code else self._meanings(name, known)
            out = [e for e in self._elements if meanings.get(str(e.attributes.get(name))) is False]
            if name == _IN_SERVICE:
                self._as_flags(meanings)
            for element in out:
                element.attributes[_IN_SERVICE] = False
            if out:
                is_named = self._is_named(name)
                remedy = (
                    f"leave out --column {name}" if is_named else f"give {_option('other', name)}"
                )
                self._source.note(
                    out[0].line,
                    f"{name} takes {counted(len(out), *self._nouns)} out of service; "
                    f"to keep them all in, {remedy}",
                )
            doubtful = {text: self._texts[name][text] for text in unknown}
            if doubtful := doubtful | self._blanks.get(name, {}):
                self._source.doubt(
                    min(doubtful.values()),
                    name,
                    f"{name} is {listing(map(repr, doubtful), most=4)}, which is taken to be in "
                    "service; if that is wrong, write 'in service' or 'out of service' there",
                )
            self._settle(name, is_used=not is_code)

    def take_directions(
        self, links: Sequence[ListedLink], *, default: bool | None, asked: bool | None
    ) -> str | None:
        """Direct the links that do not say for themselves, and return the column that did so.

        `default` is what the file says of all its links, and `asked` what the user says.
        """
        for name, known in self._known(_DIRECTION_COLUMNS):
            self._settled.add("reversed")  # OSMnx: which of a street's two listings this is
            is_moot = all(link.one_way is not None for link in links)
            if is_moot or (asked and default and not self._is_named(name)):
                self._settled.add(name)
                continue
            words = set(map(_word, self._texts[name]))
            if "b" in words:  # Geofabrik's roads: from the first vertex, towards it, or both
                known = known | {"f": "forward", "t": "back"}
            elif words <= {"f", "t"} and any(map(str.isupper, self._texts[name])):
                known = _ONE_WAY if self._is_named(name) else {}
            if "-1" in words:  # TransCAD and AequilibraE
                known = known | {"1": "forward", "0": "both"}
            unknown = [text for text in self._texts[name] if _word(text) not in known]
            self._refuse_if_named(name, unknown, "true or false")
            # OSMnx's undirected graphs list the ends in any order, and keep the way apart.
            is_unordered = {"from", "to"} <= self._texts.keys() and not self._is_named(name)
            if unknown or is_unordered:
                continue
            ways, made = self._meanings(name, known), []
            for link in links:
                if link.one_way is None and (way := ways.get(str(link.attributes.get(name)))):
                    link.one_way = way != "both"
                    if link.one_way:
                        made.append(link)
                    if way == "back":
                        link.u, link.v = link.v, link.u
            if made and asked is None:
                self._source.note(
                    made[0].line,
                    f"{name} makes {counted(len(made), 'link')} one-way; "
                    "to overrule it give --undirected",
                )
            self._settle(name, is_used=True)
            return name
        return None

    def take_counts(self, links: Sequence[ListedLink]) -> None:
        """Have each link stand for as many as a column counts, which then counts 1."""
        for name, _ in self._known({_COUNT_COLUMN.pattern: None}):
            words = {text: _word(text) for text in self._texts[name]}
            unknown = [text for text, word in words.items() if not is_count(word)]
            self._refuse_if_named(name, unknown, "a whole number")
            # A column that starts at 0 may number the circuits, or flag them.
            if unknown or ("0" in words.values() and not self._is_named(name)):
                continue
            changed = [x for x in links if words.get(str(x.attributes.get(name)), "1") != "1"]
            for link in changed:
                count = int(words[str(link.attributes[name])])
                link.count, link.attributes[name] = max(count, 1), 1
                if not count:
                    link.attributes[_IN_SERVICE] = False
            if changed and not self._is_named(name):
                self._source.note(
                    changed[0].line,
                    f"{name} makes {sum(link.count for link in changed):,} parallel links of "
                    f"{len(changed):,}, and each fails by itself; if they fail as one, "
                    f"give {_option('other', name)}",
                )
            self._settle(name, is_used=True)
            return

    def note_the_rest(self, *, directed: bool = False) -> None:
        """Warn of each column that was not used, yet may switch off, direct or multiply links."""
        if self._source.is_literal:  # what was honoured before symrel wrote the file is in it
            done = [*_DIRECTION_COLUMNS, "reversed"] if directed else []
            done += _SERVICE_COLUMNS if _IN_SERVICE in self._texts else []
            self._settled |= {x for x in self._texts if re.fullmatch("|".join(done), _word(x))}
        for name, texts in self._texts.items():
            is_used = (self._nouns[0], name) in self._source.interpreted or self._is_named(name)
            if is_used or name in self._settled or not (job := self._job(name)):
                continue
            shown = listing(map(repr, texts), most=3)
            self._source.doubt(
                min(texts.values()),
                name,
                f"{name!r:.60} ({shown:.100}) is not used, and may {self._advice(name, job)}",
            )

    def note_repeated_names(self, links: Sequence[ListedLink], directed: bool) -> None:
        """Two rows with the same ends and the same name may be one link."""
        for name in (name for name in self._texts if _IDENTIFIER.fullmatch(_word(name))):
            seen: dict[Any, ListedLink] = {}
            for link in (link for link in links if name in link.attributes):
                identity = link.ends(by_default_one_way=directed), str(link.attributes[name])
                if seen.setdefault(identity, link) is not link:
                    self._source.note(
                        link.line,
                        f"{link} has the {name} of line {seen[identity].line}, and was read as "
                        "a parallel link; if they are one link, delete one of the two",
                    )
                    return

    def _job(self, name: str) -> str | None:
        """What a column may be for: to 'switch', 'direct' or 'multiply'."""
        words = set(map(_word, self._texts[name]))
        parts = re.findall(r"[A-Z]?[^\W\d_A-Z]+|[A-Z]+(?![a-z])", name)
        hints = {_HINTS.get(part.lower()) for part in (*parts, _word(name))}
        if _COUNT_COLUMN.fullmatch(_word(name)) or _HOW_MANY.fullmatch(_word(name)):
            hints.add("multiply")
        are_flags, are_numbers = words <= FLAGS.keys(), all(map(is_number, words))
        are_codes = not are_numbers or words <= {"-1", "0", "1", "2", "3"}
        told = {_TELLING_VALUES.get(word) for word in words}
        if not self._of_links:
            # A vertex's state is more often a place, and its flags say what it is.
            may_switch = "switch" in hints and are_codes and _word(name) != "state"
            return "switch" if may_switch or "switch" in told else None
        if "direct" in told or ("direct" in hints and are_codes):
            return "direct"
        if "multiply" in hints and (are_numbers or are_flags) and words != {"1"}:
            return "multiply"
        is_mixed = are_flags and len({FLAGS[word] for word in words}) > 1
        if words <= _TICKS:  # people tick the exceptions, and leave the rest blank
            is_mixed = any(is_missing(x.attributes.get(name)) for x in self._elements)
        if is_mixed and not _NO_FLAG.fullmatch(_word(name)):
            return "switch"
        is_all_up = all(_STATES.get(word) == "up" for word in words)
        may_switch = "switch" in told or ("switch" in hints and are_codes and not is_all_up)
        return "switch" if may_switch else None

    def _advice(self, name: str, job: str) -> str:
        words = set(map(_word, self._texts[name]))
        if job == "multiply":
            remedy = "add a column parallel, with a whole number for each link"
            if all(map(is_count, words)):
                remedy = f"give {_option('parallel', name)}"
            return f"count parallel links; if it does, {remedy}"
        if job == "direct":
            remedy = "if it does, add a column directed, with true for each one-way link"
            if words <= _ONE_WAY.keys():
                remedy = f"if it marks the one-way links, give {_option('oneway', name)}"
            if words <= FLAGS.keys():
                remedy += f", or if the two-way links, {_option('twoway', name)}"
            return f"direct links; {remedy}"
        remedy = "if it does, add a column in_service, with false for each that is out"
        if words <= _SERVICE.keys():
            use = "enabled" if _IN_SERVICE in self._texts else _IN_SERVICE
            remedy = f"if it marks those in service, give {_option(use, name)}"
        if words <= FLAGS.keys():
            remedy += f", or if those that are out, {_option('out_of_service', name)}"
        return f"take {self._nouns[1]} out of service; {remedy}"

    def _known(self, columns: Mapping[str, Any]) -> list[tuple[str, Any]]:
        """In a file that symrel has written, only symrel's own names have a meaning."""
        found = [
            (name, vocabulary)
            for name in self._texts
            for pattern, vocabulary in columns.items()
            if re.fullmatch(pattern, _word(name))
        ]
        found.sort(key=lambda column: not self._is_named(column[0]))
        if not self._source.is_literal:
            return found
        return [(n, x) for n, x in found if n == _IN_SERVICE or self._is_named(n)]

    def _meanings(self, name: str, known: Mapping[str, Any]) -> dict[str, Any]:
        return {text: known[word] for text in self._texts[name] if (word := _word(text)) in known}

    def _as_flags(self, meanings: Mapping[str, bool]) -> None:
        """The model takes in_service for a flag, so a year, say, moves to another name."""
        for attributes in (element.attributes for element in self._elements):
            if str(value := attributes.get(_IN_SERVICE)) in meanings:
                attributes[_IN_SERVICE] = meanings[str(value)]
            elif not is_missing(value):
                attributes["in service"] = attributes.pop(_IN_SERVICE)

    def _is_named(self, name: str) -> bool:
        """Whether the user has said what this column is."""
        return name in self._source.columns.values()

    def _refuse_if_named(self, name: str, unknown: Iterable[str], wanted: str) -> None:
        for text in unknown if self._is_named(name) else ():
            raise self._source.error(
                self._texts[name][text],
                f"{name} is {text!r:.60}",
                f"write {wanted}, or leave out --column {name}",
            )

    def _settle(self, name: str, *, is_used: bool) -> None:
        self._settled.add(name)
        if is_used:
            self._source.interpreted.add((self._nouns[0], name))


def may_matter(name: str) -> bool:
    """Whether an attribute of this name would be used, were it a link's or a vertex's own."""
    patterns = (*_SERVICE_COLUMNS, *_DIRECTION_COLUMNS, _COUNT_COLUMN.pattern)
    is_known = any(re.fullmatch(pattern, _word(name)) for pattern in patterns)
    return is_known or name.lower() in MODEL_NAMES - {"label"}


def _word(text: str) -> str:
    return _BETWEEN_WORDS.sub("", text.casefold()).removesuffix(".0")


def _option(use: str, name: str) -> str:
    return f"--column {shlex.quote(f'{use}={name}')}"
