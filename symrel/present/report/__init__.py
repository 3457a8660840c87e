"""One HTML page that says how reliable a network is, where it is weak, and how we know."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Unpack

from symrel.analysis.bounds import Bounds
from symrel.analysis.reliability import Reliability
from symrel.check.records import Verification
from symrel.engine import DiagramOptions, takes_engine_options
from symrel.errors import InputError
from symrel.formats.files import check_writable, write_whole
from symrel.model.system import System, check_system
from symrel.support.text import printable

if TYPE_CHECKING:
    from symrel.present.report.origin import Origin

MAX_SECONDS = 60.0


@dataclass(frozen=True, repr=False)
class Report:
    """The page, and what a program may want to know of it."""

    html: str = field(compare=False)
    question: str
    answer: Reliability | Bounds | None
    """Bounds if the exact answer was over budget, and None if they were too."""
    assumed_p: float | None
    """What stood in for the probabilities, if none was given."""
    verification: Verification | None
    omitted: dict[str, str]
    """Each part that was out of reach, and why."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """A failure leaves what was there."""
        check_page_name(path)
        write_whole(path, self.html.encode())

    def __repr__(self) -> str:
        return f"<Report: {self.question}>"

    def _repr_html_(self) -> str:
        # A frame keeps the page's style out of the notebook's.
        look = "width:100%;height:45em;border:0"
        return (
            f'<iframe sandbox title="Report" style="{look}" srcdoc="{escape(self.html)}"></iframe>'
        )


@takes_engine_options
def report(
    system: System,
    path: str | os.PathLike[str] | None = None,
    *,
    title: str | None = None,
    notes: Iterable[str] = (),
    max_seconds: float = MAX_SECONDS,
    **engine: Unpack[DiagramOptions],
) -> Report:
    """A self-contained page about a system, which is also written to `path` if that is given.

    It has the answer and the downtime, a map, the weakest components, the smallest cuts, the
    polynomial with its curves, and the checks. The analyses share about `max_seconds`. One that is
    over budget is left out with its reason, and `bounds` stand in for an exact answer. With no
    probabilities, the page assumes p = 0.999 and says so. `notes` stand above the answer: give
    those of a file as `graph.graph["symrel"]["notes"]`. The other options are those of
    `reliability`.

    >>> import symrel as sr
    >>> page = sr.report(sr.System(sr.network("complete:3"), sr.Connected(), p=0.9))
    >>> page.answer.reliability, page.verification.agrees, page.omitted
    (0.972, True, {})
    """
    from symrel.present.report.origin import Origin

    check_system(system)
    if path is not None:
        check_page_name(path)
    if not isinstance(notes, Iterable):
        raise InputError(f"notes is a {type(notes).__name__}", "give a list of texts")
    origin = Origin((notes,) if isinstance(notes, str) else tuple(map(printable, notes)))
    made = report_from(origin, system, title, max_seconds, engine)
    if path is not None:
        made.save(path)
    return made


def report_from(
    origin: Origin, system: System, title: str | None, max_seconds: float, engine: DiagramOptions
) -> Report:
    from symrel.present.report.findings import ASSUMED_P, Findings
    from symrel.present.report.page import page

    found = Findings(system, max_seconds, engine)
    html = page(found, origin, "Network reliability" if title is None else printable(title))
    assumed = float(ASSUMED_P) if found.is_assumed else None
    return Report(html, system.question, found.answer, assumed, found.verification, found.omitted)


def check_page_name(path: str | os.PathLike[str]) -> None:
    """The suffix also keeps a slip from overwriting the network's own file."""
    check_writable(path)
    if not os.fspath(path).lower().endswith((".html", ".htm")):
        raise InputError(f"cannot write a report to {printable(path)}: end its name with .html")
