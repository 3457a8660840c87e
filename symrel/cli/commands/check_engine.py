"""`symrel check-engine`."""

from __future__ import annotations

import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import click

from symrel.cli import DISAGREED, OVER_BUDGET, options
from symrel.cli.command import command
from symrel.cli.option_types import argument, real
from symrel.cli.options import Options
from symrel.cli.request import show
from symrel.cli.suite_options import SUITE, suite_keywords
from symrel.present.progress_bar import progress_bar
from symrel.testing.programs import CASE_SECONDS, RELATIVE_TOLERANCE, TOLERANCE, check_program

_LIMITS = (
    real(
        "--absolute-tolerance",
        "tolerance",
        metavar="X",
        help=f"Of a reliability; by default {TOLERANCE:g}.",
    ),
    real(
        "--relative-tolerance",
        metavar="X",
        help=f"Of an unreliability; by default {RELATIVE_TOLERANCE:g}.",
    ),
    real("--case-seconds", metavar="S", help=f"For each case; by default {CASE_SECONDS:g}."),
    options.time_limit("For the whole check", "none"),
)


@command(
    argument("program", nargs=-1, required=True, metavar="-- PROGRAM [ARGS]..."),
    (SUITE, _LIMITS, options.Output.as_json),
    epilog="The protocol is in docs/engines.md, and `symrel cases` shows its lines.",
)
def check_engine(given: Options, program: tuple[str, ...]) -> None:
    """Test an engine in any language against exact answers.

    PROGRAM reads a system from each line of its input, as JSON, and answers with a line such as
    {"id": 1, "reliability": 0.97848, "unreliability": 0.02152}, or {"id": 1, "declined": "why"}.
    A wrong answer, a crash, a hang or a garbled line is shown with a shrunk input.
    Exits with 0 if it passes, 1 on a finding, and 3 if it declines everything or time runs out.

    \b
    Examples:
      symrel check-engine --two-terminal -- ./engine
      symrel check-engine --simple --failing links --medium 0 -- node engine.js
    """
    with _unwinding_on_signals(), progress_bar() as progress:
        found = check_program(program, progress=progress, **suite_keywords(given, _LIMITS))
    show(given, found, "the program gives the right answers")
    if not found.passed:
        click.get_current_context().exit(DISAGREED if found.finding else OVER_BUDGET)


@contextmanager
def _unwinding_on_signals() -> Iterator[None]:
    """The program has a session of its own, so a signal that ends us would leave it running."""

    def unwind(number: int, _: object) -> None:
        raise SystemExit(128 + number)

    with ExitStack() as cleanup:
        for number in signal.Signals:
            is_ending = number.name in ("SIGTERM", "SIGHUP", "SIGQUIT")
            if is_ending and signal.getsignal(number) == signal.SIG_DFL:
                with suppress(ValueError):  # only the main thread can handle signals
                    cleanup.callback(signal.signal, number, signal.signal(number, unwind))
        yield
