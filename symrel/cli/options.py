"""The options that commands share, so that each means the same everywhere."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from symrel.cli.option_types import (
    Declared,
    Option,
    OptionGroup,
    argument,
    choice,
    flag,
    flattened,
    integer,
    names_of,
    real,
    text,
    texts,
)
from symrel.engine import BACKENDS, METHODS
from symrel.errors import InputError
from symrel.formats import FORMATS


class ClauseOptions(OptionGroup):
    heading = "The question"
    sources = texts("-s", "--source", metavar="V", help="A source; alone, a broadcast.")
    targets = texts("-t", "--target", metavar="V", help="A target.")
    need = integer("--need", metavar="C", help="How many of the -t are needed; by default all.")
    source_need = integer("--source-need", metavar="C", help="The same for the -s.")
    groups = texts("--group", metavar="C:V,V", help="C of these targets; or any: or all:.")
    source_groups = texts("--source-group", metavar="C:V,V", help="C of these sources.")
    terminals = texts("-k", "--terminal", metavar="V", help="These must be connected.")
    everything = flag("--all", help="All vertices must be connected.")
    fed = flag("--fed", help="Each load, -t or the file's, is fed by some source, -s.")
    within = text("--within", metavar="D", help="Only paths of at most this delay count.")
    max_hops = integer("--max-hops", metavar="H", help="Only paths of at most H links count.")


class Question(ClauseOptions):
    further = texts("--and", metavar="OPTIONS", help="Require this too: '-s a -t b'.")


class Probabilities(OptionGroup):
    heading = "Probabilities"
    p = text("-p", metavar="X", help="The probability that a link works.")
    q = text("-q", metavar="X", help="The probability that a link has failed.")
    node_p = text("--node-p", metavar="X", help="The probability that a vertex works.")
    node_q = text("--node-q", metavar="X", help="The probability that a vertex has failed.")
    perfect_terminals = flag("--perfect-terminals", help="Sources and targets never fail.")
    srlg = text("--srlg", metavar="COLUMN", help="Where shared risks are listed; by default srlg.")
    srlg_p = texts(
        "--srlg-p", metavar="[NAME=]X", help="The probability that a risk does not strike."
    )
    srlg_q = texts(
        "--srlg-q", metavar="[NAME=]X", help="The probability that a shared risk strikes."
    )


class Outages(OptionGroup):
    heading = "Probabilities"
    outages_per_year = text("--outages-per-year", metavar="X", help="How often a link fails.")
    cuts_per_1000km = text(
        "--cuts-per-1000km", metavar="X", help="Or how often in a year 1,000 km of link is cut."
    )
    km = text(
        "--km", metavar="X", help="A link's length; by default the file's, or from coordinates."
    )
    default_km = text(
        "--default-km", metavar="X", help="The length of a link whose own is not known."
    )
    repair_hours = text("--repair-hours", metavar="X", help="How long such an outage or cut lasts.")


class Delays(OptionGroup):
    heading = "Delays"
    delay = text("--delay", metavar="D", help="Each link's delay: a number, or a column's name.")
    node_delay = text("--node-delay", metavar="D", help="The delay of passing through a vertex.")


class Output(OptionGroup):
    heading = "Output"
    exact = flag("--exact", help="Give fractions, not floats.")
    as_json = flag("--json", help="Print one JSON object.")
    latex = flag("--latex", help="Print LaTeX.")


class Reading(OptionGroup):
    heading = "Reading the network"
    format = choice("--format", FORMATS, help="Of the file, if it is not recognised.")
    directed = flag("--directed", help="Each link leads from its first vertex only.")
    undirected = flag("--undirected", help="Each link leads both ways, whatever the file says.")
    listed_twice = flag("--listed-twice", help="A link and its reverse are one link.")
    columns = texts("--column", metavar="USE=NAME", help="The column for from, to, node, mtbf, ...")
    sheet = text("--sheet", metavar="NAME", help="The workbook's sheet of links.")
    encoding = text(
        "--encoding", metavar="NAME", help="Of the file, such as cp1250, whatever it says."
    )


class Files(Reading):
    nodes = text("--nodes", metavar="FILE", help="A table of the vertices' values.")
    terminal_file = text(
        "--terminal-file", metavar="FILE", help="The vertices that must be connected."
    )
    probability_file = text(
        "--probability-file", metavar="FILE", help="Each link's p, in the order of the links."
    )


class Engine(OptionGroup):
    heading = "The engine"
    method = text("--method", metavar="NAME", help=f"The kind of diagram: {', '.join(METHODS)}.")
    backend = choice("--backend", BACKENDS, help="Plain Python, or compiled kernels.")
    order = text("--order", metavar="ORDER", help="auto, breadth-first, or every vertex: V,V,V.")
    max_memory = text(
        "--max-memory", metavar="SIZE", help="Such as 4GB; by default half of what is free."
    )
    max_seconds = real("--max-seconds", metavar="S", help="The time limit; by default none.")


class Workers(OptionGroup):
    workers = integer("--workers", metavar="N", least=1, help="Use N processes of this machine.")
    scheduler = text(
        "--scheduler", metavar="ADDRESS", help="Use the Dask cluster with this scheduler."
    )


class Traffic(OptionGroup):
    demand = text("--demand", metavar="C", help="The capacity needed; 50% is half of it all.")
    capacity = text("--capacity", metavar="C", help="Of every path; by default the file's, or 1.")
    ceiling = text("--ceiling", metavar="C", help="The most that all paths carry together.")
    elements = text("--elements", metavar="FILE", help="A table of element, and p or q.")
    routes = text("--routes", metavar="FILE", help="Paths through NETWORK, as lists of vertices.")
    shortest = integer("--shortest", metavar="K", help="The K shortest routes from -s to -t.")
    by_delay = flag("--by-delay", help="Shortest in delay, not in hops.")


class Options(Traffic, Workers, Engine, Files, Output, Delays, Outages, Probabilities, Question):
    """What a command was given. Each shared option is a typed attribute, whether offered or not.

    The rules that go through tables of names, a command's own among them, use `value` and `has`.
    """

    network = argument("network")

    def __init__(self, **values: Any) -> None:
        vars(self).update(values)

    def but(self, **changes: Any) -> Options:
        return Options(**vars(self) | changes)

    def value(self, name: str) -> Any:
        return getattr(self, name, None)

    def values(self, names: Iterable[str]) -> dict[str, Any]:
        return {name: self.value(name) for name in names}

    def has(self, *names: str) -> bool:
        """Whether any of these options was given. The number 0 counts."""
        return any(x is not None and x is not False and x != () for x in map(self.value, names))

    def flags_among(self, *declared: Declared) -> list[str]:
        """Those of these options that were given, as they are typed."""
        return [option.flags[0] for option in flattened(*declared) if self.has(option.name)]

    def seconds_or(self, default: float) -> float:
        return default if self.max_seconds is None else self.max_seconds

    def check_one_output(self) -> None:
        if self.as_json and self.latex:
            raise InputError("--json and --latex are different outputs", "keep one")

    @property
    def wants_text(self) -> bool:
        return not self.as_json and not self.latex


OF_NETWORK: Declared = (Files, Outages, Question, Probabilities, Delays)
SYSTEM: Declared = (Options.network, OF_NETWORK)
ANALYSIS: Declared = (SYSTEM, Engine, Output)
"""All that the usual command takes."""
QUESTION_NAMES = names_of(Question)


def time_limit(meaning: str, default: float | str) -> Option[float | None]:
    """A command's own meaning for --max-seconds. Its `Request` then has `limits_time=False`."""
    usual = default if isinstance(default, str) else f"{default:g}"
    return real("--max-seconds", metavar="S", help=f"{meaning}; by default {usual}.")


def limit(help: str) -> Option[int | None]:
    return integer("--limit", metavar="N", least=0, help=help)


def times(what: str) -> Option[tuple[str, ...]]:
    return texts(
        "--time",
        "times",
        metavar="T,T",
        help=f"Give {what} at these times.",
        callback=lambda _, __, lists: tuple(time for each in lists for time in each.split(",")),
    )


def approximating(samples: int) -> Declared:
    """The options of the textbook bounds and Monte Carlo. `samples` is the default number."""
    most = "The most failures, components in a cut, or sets in a term; by default 2."
    return (
        integer("--up-to", metavar="K", least=0, help=most),
        integer("--samples", metavar="N", help=f"How many to draw; by default {samples:,}."),
        integer("--seed", metavar="N", help="Of the draws; by default 0."),
    )
