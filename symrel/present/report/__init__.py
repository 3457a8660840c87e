"""One HTML page that says how reliable a network is, where it is weak, and how we know."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from html import escape
from typing import Unpack

from symrel.analysis.bounds import Bounds
from symrel.analysis.reliability import Reliability
from symrel.check.records import Verification
from symrel.engine import DiagramOptions, takes_engine_options
from symrel.errors import InputError
from symrel.formats.files import check_writable, write_whole
from symrel.model.system import System, check_system
from symrel.present.report.origin import Origin
from symrel.support.document import Block, Record, as_page
from symrel.support.text import printable

MAX_SECONDS = 60.0


@dataclass(frozen=True, repr=False)
class Report(Record):
    """A page about a system, as `report` gives it. A notebook shows the page, and `print` its text.

    Attributes
    ----------
    html : str
        The whole page.
    question : str
        The requirement in words.
    answer : Reliability, Bounds or None
        Bounds if the exact answer was over budget, and None if they were too.
    assumed_p : float or None
        What stood in for the probabilities, if none was given.
    verification : Verification or None
        The checks; None if they were over budget.
    omitted : dict
        Each part that was over budget or does not apply to the system, with the reason.

    Examples
    --------
    >>> import symrel as sr
    >>> page = sr.report(sr.System(sr.network("complete:2"), sr.Connected()))
    >>> page.assumed_p, "8.76 hours" in page.html  # a thousandth of a year
    (0.999, True)
    """

    html: str = field(compare=False)
    question: str
    answer: Reliability | Bounds | None
    assumed_p: float | None
    verification: Verification | None
    omitted: dict[str, str]
    _blocks: tuple[Block, ...] = field(default=(), compare=False)

    def document(self) -> list[Block]:
        return list(self._blocks) or [self.question]  # earlier releases pickled only the page

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the page to a file. A failure leaves what was there.

        Parameters
        ----------
        path : str or path
            It must end in .html or .htm.

        Raises
        ------
        InputError
            If it has another suffix, or cannot be written.
        """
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
    """A self-contained HTML page about a system.

    It has the answer and the downtime, a map, the weakest components, the smallest cuts, the
    polynomial with its curves, and the checks. A part that is over budget is left out with its
    reason, and `bounds` stand in for an exact answer. So is a part that does not apply, such as the
    cuts of a rule that is not monotone.

    Parameters
    ----------
    system : System
        With numbers as probabilities. With none, the page assumes p = 0.999 and says so.
    path : str or path, optional
        An .html file to write the page to.
    title : str, default 'Network reliability'
        The page's heading.
    notes : iterable of str, optional
        Warnings to stand above the answer. Those of a file are `graph.graph["symrel"]["notes"]`.
    max_seconds : float, default 60
        The time that the analyses share. Drawing comes on top.

    Returns
    -------
    Report

    Raises
    ------
    InputError
        If a probability is a symbol, the method is a textbook one, the file cannot be written, or
        the system's own rule is faulty.

    Examples
    --------
    >>> import symrel as sr
    >>> page = sr.report(sr.System(sr.network("complete:3"), sr.Connected(), p=0.9))
    >>> page.answer.reliability, page.verification.agrees, page.omitted
    (0.972, True, {})
    """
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
    """`report`, for a caller that knows where the system came from."""
    from symrel.present.report.findings import ASSUMED_P, ReportFindings
    from symrel.present.report.page import page_blocks  # it loads Matplotlib

    found = ReportFindings(system, max_seconds, engine)
    title = "Network reliability" if title is None else printable(title)
    blocks = tuple(page_blocks(found, origin, title))
    html = as_page(title, blocks)
    assumed = float(ASSUMED_P) if found.is_assumed else None
    return Report(
        html, system.question, found.answer, assumed, found.verification, found.omitted, blocks
    )


def check_page_name(path: str | os.PathLike[str]) -> None:
    """Insist on .html, which also keeps a slip from overwriting the network's own file."""
    check_writable(path)
    if not os.fspath(path).lower().endswith((".html", ".htm")):
        raise InputError(f"cannot write a report to {printable(path)}: end its name with .html")
