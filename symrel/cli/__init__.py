"""The `symrel` command."""

from __future__ import annotations

import atexit
import gc
import sys
from importlib import import_module
from typing import Any

import click

from symrel.cli.exit_status import (
    BAD_INPUT,
    DISAGREED,
    INTERRUPTED,
    OVER_BUDGET,
    orderly_ending,
    prepare_streams,
)
from symrel.cli.ulimits import within_ulimits
from symrel.version import __version__

__all__ = ["BAD_INPUT", "DISAGREED", "INTERRUPTED", "OVER_BUDGET", "main"]

# Each command's module loads only when the command is run, so its summary stands here.
_SECTIONS = {
    "Reliability": {
        "reliability": "The probability that the network does its job.",
        "bounds": "Guaranteed bounds, for a network too wide to solve.",
        "approximate": "The textbook bounds, or a Monte Carlo estimate.",
        "delay": "The distribution of the time that messages take.",
        "hops": "The distribution of the hop count.",
        "batch": "Many files, pairs or values of p, into one table.",
    },
    "Formulas": {
        "polynomial": "The reliability as a polynomial in p.",
        "expression": "The reliability in your own symbols.",
        "closed-form": "One formula for a whole family of networks.",
        "compare": "Which of two networks is better, and for which p.",
        "survival-signature": "The reliability by how many of each class work.",
    },
    "Design": {
        "cuts": "The minimal sets of failures that bring it down.",
        "paths": "The minimal sets of components that keep it up.",
        "importance": "The components, ranked by how much they matter.",
        "lifetime": "Mean time to failure, and reliability over time.",
        "availability": "Availability, downtime and failure frequency.",
    },
    "Telecom models": {
        "traffic": "Whether the surviving traffic paths meet a demand.",
        "survivability": "The Markov model of a self-healing mesh.",
    },
    "Checks": {
        "verify": "The answers, checked by independent methods.",
        "prove": "A proof by Z3, such as that K failures are survived.",
        "check-engine": "Test an engine in any language against exact answers.",
        "cases": "Seeded test cases with exact answers, for your own CI.",
    },
    "Presenting": {
        "explain": "A worked solution of a small system.",
        "report": "One HTML page with the answer, a map and the weak spots.",
    },
    "Files": {
        "info": "What was read from a network file.",
        "convert": "Write a network as CSV, GraphML or JSON; or a CNF.",
    },
}
_COMMANDS = [name for section in _SECTIONS.values() for name in section]


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, _COMMANDS))
        for title, rows in _SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), summary) for name, summary in rows.items()])

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        name = cmd_name.replace("-", "_")
        command: click.Command = getattr(import_module(f"symrel.cli.commands.{name}"), name)
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        prepare_streams()
        with orderly_ending():  # --help and --version write from here
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with orderly_ending(), within_ulimits():
            return super().invoke(ctx)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="symrel")
def main() -> None:
    """Exact network reliability, as a number and as a formula.

    \b
    Examples:
      symrel reliability bridge -p 0.9
      symrel reliability backbone.csv -s Seattle -t "New York" -q 1e-4
      symrel polynomial petersen --latex

    Exit status: 0 answered, 1 a verification disagreed, 2 bad input, 3 over budget,
    4 an unexpected failure.
    """
    sys.set_int_max_str_digits(0)  # exact answers can be longer than Python's default allows
    atexit.register(gc.freeze)  # collecting at exit takes a tenth of a small question's time
