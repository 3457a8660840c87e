"""What a command was asked: its network, its system and the engine's options."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from os.path import isfile
from typing import TYPE_CHECKING, Any

import click

from symrel.cli import ignored_options, options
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
from symrel.support.document import plain_data
from symrel.support.run import Run
from symrel.support.tables import text_table
from symrel.support.text import counted, printable

if TYPE_CHECKING:
    from symrel.cli.columns import Usage

_COMPANION_FILES = ("nodes", "terminal_file", "probability_file")
INPUT_FILES = ("network", "other", "routes", "elements", *_COMPANION_FILES)
_OF_FILES = ("columns", "sheet", "listed_twice", "encoding", *_COMPANION_FILES)
_OF_OUTAGES = options.names_of(options.outages)


def note(text: str) -> None:
    click.echo(f"Note: {text}", err=True)


class Request:
    """`given` holds the values of the options in `options`."""

    def __init__(self, given: dict[str, Any]) -> None:
        self.given = given
        self.name: str = given["network"]
        self.notes: list[str] = []
        self.taken: set[tuple[str, str]] = set()
        """The attributes that the outages or the question use, each with 'link' or 'vertex'."""
        self._owes_unused = False
        context = click.get_current_context(silent=True)
        self._command = str(context.command.name) if context else ""
        ignored_options.heed(self)
        self.is_builtin = builtin.is_builtin(self.name) and not isfile(self.name)  # noqa: PTH113
        if given.get("as_json") and given.get("latex"):
            raise InputError("--json and --latex are different outputs", "keep one")
        if given.get("plot"):
            self.check_output(given["plot"])

    @property
    def wants_text(self) -> bool:
        return not self.given["as_json"] and not self.given["latex"]

    @property
    def times(self) -> list[str]:
        return [time for listed in self.given["times"] for time in listed.split(",")]

    def max_seconds(self, default: float) -> float:
        seconds: float | None = self.given.get("max_seconds")
        return default if seconds is None else seconds

    def note(self, text: str) -> None:
        """Warn about the input, and keep the warning for a report."""
        self.notes.append(text)
        note(text)

    def check_output(self, path: str) -> None:
        """Refuse, before any work, a file that cannot be written or that is an input."""
        check_writable(path)
        if any(is_same_file(self.given.get(name), path) for name in INPUT_FILES):
            raise InputError(f"{printable(path)} is also an input", "write to another file")

    def probability(self, side: str) -> Any:
        """The value of -p or -q, where there is no network and so no column."""
        return self.given[side]

    @cached_property
    def graph(self) -> Graph:
        if self.given["directed"] and self.given.get("undirected"):
            raise InputError("--directed and --undirected contradict each other", "keep one")
        graph = self._built_in() if self.is_builtin else self._read()
        outages: dict[str, Any] = {name: self.given.get(name) for name in _OF_OUTAGES}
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
        return requirement_of(self)

    @cached_property
    def system(self) -> System:
        passed_on = {
            name: self.given[name] for name in ("perfect_terminals", "delay", "node_delay", "srlg")
        }
        if not self.is_builtin:
            for text in self.usage().doubts():
                self.note(text)
        self.system = System(self.graph, self.requirement, **passed_on, **self._probabilities())
        for text in doubts_about(self):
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
        """The arguments of `System` that give them."""
        of_risks = {f"srlg_{x}": by_risk(f"--srlg-{x}", self.given[f"srlg_{x}"]) for x in "pq"}
        return {name: self.given[name] for name in ("p", "q", "node_p", "node_q")} | of_risks

    @contextmanager
    def engine(self) -> Iterator[DiagramOptions]:
        """The engine's keyword arguments, with a progress bar while they are in use."""
        order = self.given["order"] or "auto"
        with progress_bar() as progress, Run(None, self.given["max_memory"], progress) as run:
            yield {
                "method": self.given["method"] or "auto",
                "backend": self.given["backend"] or "auto",
                "order": order if order in ("auto", "breadth-first") else self._listed(order),
                "run": run,
            }

    def show(
        self,
        record: object,
        *,
        rows: Callable[[], list[tuple[str, str]]],
        latex: Callable[[], str],
    ) -> None:
        """Print an answer in the form asked for, with the question that it answers."""
        if self.given["as_json"]:
            click.echo(json.dumps({"question": self.system.question} | plain_data(record)))
        elif self.given["latex"]:
            click.echo(f"% {self.system.question}\n{latex()}")
        else:
            unused = [("Not used", text) for text in [self._take_unused()] if text]
            click.echo(text_table([*self._heading(), *unused, *rows()]))

    def _built_in(self) -> Graph:
        for name in filter(self.given.get, ("format", *_OF_FILES)):
            flag = "column" if name == "columns" else name.replace("_", "-")
            raise InputError(
                f"--{flag} is for files, and {self.name} is built in",
                "write it to a file first, with symrel convert",
            )
        return builtin.network(self.name, directed=self.given["directed"])

    def _read(self) -> Graph:
        given: dict[str, Any] = {name: self.given.get(name) for name in _OF_FILES}
        given["columns"] = _headings(given["columns"] or ())
        graph = read(
            sys.stdin.buffer if self.name == "-" else self.name,
            self.given["format"],
            directed=False if self.given.get("undirected") else self.given["directed"] or None,
            **given,
        )
        usage = self.usage(graph)
        for text in usage.readers_notes():
            self.note(text)
        usage.check()
        self._owes_unused = self._command not in ("info", "convert")
        if self._command != "batch" and (context := click.get_current_context(silent=True)):
            context.call_on_close(self._finish)
        return graph

    def _take_unused(self) -> str:
        is_owed, self._owes_unused = self._owes_unused, False
        return self.usage().left_out() if is_owed else ""

    def _finish(self) -> None:
        """An answer with no heading, such as JSON, gets a note instead. A refusal needs none."""
        if isinstance(sys.exception(), click.exceptions.Exit | None):
            self.note_unused()

    def _with_outages(self, graph: Graph, outages: dict[str, Any]) -> Graph:
        if rival := next(filter(self.given.get, ("p", "q", "mtbf", "mttr", "rate")), None):
            flag = f"-{rival}" if len(rival) == 1 else f"--{rival}"
            raise InputError(f"{flag} and the outages both say how links fail", "keep one")
        if self.given.get("unit") not in (None, "hours"):
            raise InputError("outages give times in hours", "leave out --unit")
        from symrel.formats.outages import Outages

        revised = Outages(graph, **outages)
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
        return [first, ("Can fail", can_fail)]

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
