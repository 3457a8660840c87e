"""The options that commands share, so that each means the same everywhere."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

import click

from symrel.engine import BACKENDS, METHODS
from symrel.formats import FORMATS
from symrel.model.builtin import USAGES

Decorator: TypeAlias = Callable[[Any], Any]

NETWORK_HELP = (
    f"NETWORK is a file, - for standard input, or a built-in: {', '.join(USAGES)}. "
    "X is 0.9, 9/10, 99.9%, 1e-5 or a column's name. V is a vertex's id, or its label."
)


def together(*decorators: Decorator) -> Decorator:
    def decorate(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def repeatable(*names: str, metavar: str, help: str) -> Decorator:
    return click.option(*names, metavar=metavar, multiple=True, help=help)


def once(*names: str, **settings: Any) -> Decorator:
    """An option that is refused when repeated; click would quietly keep the last value."""

    def only_value(_: click.Context, option: click.Parameter, values: tuple[Any, ...]) -> Any:
        if len(set(values)) > 1:
            raise click.BadParameter("it is given more than once; keep one", param=option)
        return values[0] if values else None

    return click.option(*names, multiple=True, callback=only_value, **settings)


def parser(options: Decorator) -> click.Command:
    """A command with just these options, to list them or to read them from a quoted text."""
    return click.command(add_help_option=False)(options(lambda **_: None))


def names_of(options: Decorator) -> list[str]:
    """Those under which a command is given the values of these options."""
    return [option.name for option in parser(options).params if option.name]


def max_seconds(meaning: str, default: float) -> Decorator:
    return once(
        "--max-seconds", type=float, metavar="S", help=f"{meaning}; by default {default:g}."
    )


def limit(help: str) -> Decorator:
    return once("--limit", type=click.IntRange(0), metavar="N", help=help)


def times(what: str) -> Decorator:
    """`Request.times` reads it."""
    return repeatable("--time", "times", metavar="T,T", help=f"Give {what} at these times.")


def approximating(samples: int) -> Decorator:
    """For the textbook bounds and Monte Carlo. `samples` is the default."""
    return together(
        once(
            "--up-to",
            type=click.IntRange(0),
            metavar="K",
            help="The most failures, components in a cut, or sets in a term; by default 2.",
        ),
        once("--samples", type=int, metavar="N", help=f"How many to draw; by default {samples:,}."),
        once("--seed", type=int, metavar="N", help="Of the draws; by default 0."),
    )


reading = together(
    once("--format", type=click.Choice(FORMATS), help="Of the file, if it is not recognised."),
    click.option("--directed", is_flag=True, help="Each link leads from its first vertex only."),
    click.option(
        "--undirected", is_flag=True, help="Each link leads both ways, whatever the file says."
    ),
    click.option("--listed-twice", is_flag=True, help="A link and its reverse are one link."),
    repeatable(
        "--column", "columns", metavar="USE=NAME", help="The column for from, to, node, mtbf, ..."
    ),
    once("--sheet", metavar="NAME", help="The workbook's sheet of links."),
    once("--encoding", metavar="NAME", help="Of the file, such as cp1250, whatever it says."),
)

files = together(
    reading,
    once("--nodes", metavar="FILE", help="A table of the vertices' values."),
    once("--terminal-file", metavar="FILE", help="The vertices that must be connected."),
    once("--probability-file", metavar="FILE", help="Each link's p, in the order of the links."),
)

outages = together(
    once("--outages-per-year", metavar="X", help="How often a link fails."),
    once("--cuts-per-1000km", metavar="X", help="Or how often in a year 1,000 km of link is cut."),
    once("--km", metavar="X", help="A link's length; by default the file's, or from coordinates."),
    once("--default-km", metavar="X", help="The length of a link whose own is not known."),
    once("--repair-hours", metavar="X", help="How long such an outage or cut lasts."),
)

of_network = together(files, outages)
network = together(click.argument("network"), of_network)

clause = together(
    repeatable("-s", "--source", "sources", metavar="V", help="A source; alone, a broadcast."),
    repeatable("-t", "--target", "targets", metavar="V", help="A target."),
    once("--need", type=int, metavar="C", help="How many of the -t are needed; by default all."),
    once("--source-need", type=int, metavar="C", help="The same for the -s."),
    repeatable("--group", "groups", metavar="C:V,V", help="C of these targets; or any: or all:."),
    repeatable("--source-group", "source_groups", metavar="C:V,V", help="C of these sources."),
    repeatable("-k", "--terminal", "terminals", metavar="V", help="These must be connected."),
    click.option("--all", "everything", is_flag=True, help="All vertices must be connected."),
    click.option(
        "--fed", is_flag=True, help="Each load, -t or the file's, is fed by some source, -s."
    ),
    once("--within", metavar="D", help="Only paths of at most this delay count."),
    once("--max-hops", type=int, metavar="H", help="Only paths of at most H links count."),
)

requirement = together(
    clause,
    repeatable("--and", "further", metavar="OPTIONS", help="Require this too: '-s a -t b'."),
)


REQUIREMENT = names_of(requirement)

probabilities = together(
    once("-p", metavar="X", help="The probability that a link works."),
    once("-q", metavar="X", help="The probability that a link has failed."),
    once("--node-p", metavar="X", help="The probability that a vertex works."),
    once("--node-q", metavar="X", help="The probability that a vertex has failed."),
    click.option("--perfect-terminals", is_flag=True, help="Sources and targets never fail."),
    once("--srlg", metavar="COLUMN", help="Where shared risks are listed; by default srlg."),
    repeatable("--srlg-p", metavar="[NAME=]X", help="The probability that a risk does not strike."),
    repeatable("--srlg-q", metavar="[NAME=]X", help="The probability that a shared risk strikes."),
)

delays = together(
    once("--delay", metavar="D", help="Each link's delay: a number, or a column's name."),
    once("--node-delay", metavar="D", help="The delay of passing through a vertex."),
)

system = together(network, requirement, probabilities, delays)

order = once("--order", metavar="ORDER", help="auto, breadth-first, or every vertex: V,V,V.")
engine = together(
    once("--method", metavar="NAME", help=f"The kind of diagram: {', '.join(METHODS)}."),
    once("--backend", type=click.Choice(BACKENDS), help="Plain Python, or compiled kernels."),
    order,
    once("--max-memory", metavar="SIZE", help="Such as 4GB; by default half of what is free."),
)

workers = together(
    once("--workers", type=click.IntRange(1), metavar="N", help="Use N processes of this machine."),
    once("--scheduler", metavar="ADDRESS", help="Use the Dask cluster with this scheduler."),
)

exact = click.option("--exact", is_flag=True, help="Give fractions, not floats.")

as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")

latex = click.option("--latex", is_flag=True, help="Print LaTeX.")
output = together(exact, as_json, latex)
