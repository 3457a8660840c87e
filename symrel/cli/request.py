"""What a command was asked: its network, its system and the engine's options."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from os.path import isfile
from typing import TYPE_CHECKING, Any

import click

from symrel.cli import options
from symrel.cli.option_types import names_of
from symrel.cli.options import Options
from symrel.cli.requirement import doubts_about, requirement_of, vertices_in
from symrel.engine import DiagramOptions
from symrel.errors import InputError
from symrel.formats import read
from symrel.formats.files import check_writable, is_same_file
from symrel.model import builtin
from symrel.model.components import Graph, counted_by_kind
from symrel.model.names import VertexNames
from symrel.model.requirements import Requirement
from symrel.model.supply import Fed
from symrel.model.system import System
from symrel.present.progress_bar import progress_bar
from symrel.support.document import Block, Facts, Record, Remark, as_snippet, as_text
from symrel.support.run import Run
from symrel.support.text import counted, printable

if TYPE_CHECKING:
    from symrel.cli.columns import Usage

_COMPANION_FILES = ("nodes", "terminal_file", "probability_file")
INPUT_FILES = ("network", "other", "routes", "elements", *_COMPANION_FILES)
_OF_FILES = ("columns", "sheet", "listed_twice", "encoding", *_COMPANION_FILES)
_OF_OUTAGES = names_of(options.Outages)
REQUESTS = "symrel.requests"
"""The key in click's context for a list that keeps the requests of one command."""


def note(text: str) -> None:
    click.echo(f"Note: {text}", err=True)


def show(given: Options, record: Record, question: str, *heading: Block, **view: Any) -> None:
    """Print a record in the form asked for. `view` goes to its `document` or its `as_dict`."""
    if given.as_json:
        click.echo(json.dumps({"question": question} | record.as_dict(**view)))
    else:
        write = as_snippet if given.latex else as_text
        click.echo(write([Remark(question), *heading, *record.document(**view)]))


class Request:
    """Reads the network and makes the system once, when they are first wanted."""

    def __init__(self, given: Options, *, limits_time: bool = True) -> None:
        self.given = given
        self.name = given.network
        self.notes: list[str] = []
        self.taken: set[tuple[str, str]] = set()
        """The attributes that the outages or the question use, each with 'link' or 'vertex'."""
        self._owes_unused = False
        context = click.get_current_context(silent=True)
        self._command = str(context.command.name) if context else ""
        self.passes_on_all = self._command in ("info", "convert")
        """Whether all that is read is shown or written, so that nothing counts as unused."""
        if context and REQUESTS in context.meta:
            context.meta[REQUESTS].append(self)
        self.run = Run(given.max_seconds if limits_time else None, given.max_memory)
        self.is_builtin = builtin.is_builtin(self.name) and not isfile(self.name)  # noqa: PTH113
        given.check_one_output()
        if picture := given.value("plot"):
            self.check_output(picture)

    def note(self, text: str) -> None:
        """Warn about the input, and keep the warning for a report."""
        self.notes.append(text)
        note(text)

    def check_output(self, path: str) -> None:
        """Refuse, before any work, a file that cannot be written or that is an input."""
        check_writable(path)
        if any(is_same_file(self.given.value(name), path) for name in INPUT_FILES):
            raise InputError(f"{printable(path)} is also an input", "write to another file")

    def probability(self, side: str) -> Any:
        """The value of -p or -q, where there is no network and so no column."""
        return self.given.value(side)

    @cached_property
    def graph(self) -> Graph:
        if self.given.directed and self.given.undirected:
            raise InputError("--directed and --undirected contradict each other", "keep one")
        graph = self._built_in() if self.is_builtin else self._read()
        outages = self.given.values(_OF_OUTAGES)
        if any(outages.values()):
            graph = self._with_outages(graph, outages)
        return graph

    def usage(self, graph: Graph | None = None) -> Usage:
        """Which attributes of the network this command uses."""
        from symrel.cli.columns import Usage

        return Usage(self.graph if graph is None else graph, self.given, self._command, self.taken)

    def note_unused(self) -> None:
        """Say what in the file is not used, unless the answer has said so."""
        if unused := self._take_unused():
            self.note(f"not used from {printable(self.name)}: {unused}")

    @cached_property
    def names(self) -> VertexNames:
        return VertexNames(self.graph)

    @cached_property
    def requirement(self) -> Requirement:
        return requirement_of(
            self.given, None if self.is_builtin else self.graph, self.names, self.note
        )

    @cached_property
    def system(self) -> System:
        passed_on = self.given.values(("perfect_terminals", "delay", "node_delay", "srlg"))
        if not self.is_builtin:
            for text in self.usage().doubts():
                self.note(text)
        self.system = System(self.graph, self.requirement, **passed_on, **self._probabilities())
        for text in doubts_about(self.given, self.graph, self.names, self.system):
            self.note(f"{printable(self.name)}: {text}" if self._command == "batch" else text)
        self._take_supply()
        return self.system

    def _take_supply(self) -> None:
        """Where no option names the sources or the loads, their attributes do."""
        parts = getattr(self.requirement, "parts", [self.requirement])
        for fed in (part for part in parts if isinstance(part, Fed)):
            sides = {"source": fed.sources, "load": fed.loads}
            self.taken |= {("vertex", name) for name, named in sides.items() if not named}

    def _probabilities(self) -> dict[str, Any]:
        """The keyword arguments of `System` that give the probabilities."""
        of_risks = {
            f"srlg_{x}": by_risk(f"--srlg-{x}", self.given.value(f"srlg_{x}")) for x in "pq"
        }
        return self.given.values(("p", "q", "node_p", "node_q")) | of_risks

    @contextmanager
    def engine(self) -> Iterator[DiagramOptions]:
        """The engine's keyword arguments, with a progress bar while they are in use."""
        order = self.given.order or "auto"
        with progress_bar() as progress, self.run.within(None) as run:
            run.progress = progress
            yield {
                "method": self.given.method or "auto",
                "backend": self.given.backend or "auto",
                "order": order if order in ("auto", "breadth-first") else self._listed(order),
                "run": run,
            }

    def show(self, record: Record, *more: Block, **view: Any) -> None:
        """Print an answer, under a heading that says what it is about."""
        show(self.given, record, self.system.question, Facts(self._heading), *more, **view)

    def _built_in(self) -> Graph:
        for name in filter(self.given.value, ("format", *_OF_FILES)):
            flag = "column" if name == "columns" else name.replace("_", "-")
            raise InputError(
                f"--{flag} is for files, and {self.name} is built in",
                "write it to a file first, with symrel convert",
            )
        return builtin.network(self.name, directed=self.given.directed)

    def _read(self) -> Graph:
        of_files = self.given.values(_OF_FILES)
        of_files["columns"] = _headings(self.given.columns)
        graph = read(
            sys.stdin.buffer if self.name == "-" else self.name,
            self.given.format,
            directed=False if self.given.undirected else self.given.directed or None,
            **of_files,
        )
        usage = self.usage(graph)
        for text in usage.readers_notes():
            self.note(text)
        usage.check()
        self._owes_unused = not self.passes_on_all
        if self._command != "batch" and (context := click.get_current_context(silent=True)):
            context.call_on_close(self._finish)
        return graph

    def _take_unused(self) -> str:
        is_owed, self._owes_unused = self._owes_unused, False
        return self.usage().left_out() if is_owed else ""

    def _finish(self) -> None:
        """Note what was not used, after an answer with no heading to say so, such as JSON."""
        if isinstance(sys.exception(), click.exceptions.Exit | None):
            self.note_unused()

    def _with_outages(self, graph: Graph, outages: dict[str, Any]) -> Graph:
        if rival := next(filter(self.given.value, ("p", "q", "mtbf", "mttr", "rate")), None):
            flag = f"-{rival}" if len(rival) == 1 else f"--{rival}"
            raise InputError(f"{flag} and the outages both say how links fail", "keep one")
        if self.given.value("unit") not in (None, "hours"):
            raise InputError("outages give times in hours", "leave out --unit")
        from symrel.formats.outages import OutageTimes

        revised = OutageTimes(graph, **outages)
        for text in revised.notes:
            self.note(text)
        self.taken |= revised.used
        return revised.graph

    def _heading(self) -> list[tuple[str, str]]:
        system = self.system
        size = counted(len(system.vertices), "vertex", "vertices")
        size += f", {counted(len(system.links), 'link')}"
        can_fail = counted_by_kind(system.components)
        name = printable(self.name)
        first = ("Network", f"{name}: {size}") if system.vertices else ("Paths", name)
        unused = [("Not used", text) for text in [self._take_unused()] if text]
        return [first, ("Can fail", can_fail), *unused]

    def _listed(self, order: str) -> list[Any]:
        try:
            return vertices_in(order, self.names)
        except InputError as error:
            raise error.at("--order is auto, breadth-first or vertices") from None


def _headings(columns: tuple[str, ...]) -> dict[str, str]:
    found: dict[str, str] = {}
    for use, _, name in (text.partition("=") for text in columns):
        # Messages advise the use 'other' for any column that is to be set aside.
        is_again = use.strip() == "other" and "other" in found
        found[f"other{len(found) + 1}" if is_again else use.strip()] = name
    if len(found) < len(columns) or not all(use and name.strip() for use, name in found.items()):
        raise InputError("give --column once for each use, as in --column 'mtbf=MTBF (h)'")
    return found


def by_risk(flag: str, values: tuple[str, ...]) -> str | dict[str, str] | None:
    """One value for all shared risks, or a value for each name."""
    if len(values) == 1 and "=" not in values[0]:
        return values[0]
    by_name = {name.strip(): value for name, _, value in (text.rpartition("=") for text in values)}
    if "" in by_name or len(by_name) < len(values):
        raise InputError(f"give {flag} one value for all, or NAME=X once for each shared risk")
    return by_name or None
