"""What makes a function a command: its --help under headings, and advice on its options."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click

from symrel.cli import options
from symrel.cli.ignored_options import noting_idle_options
from symrel.cli.request import note

_OWN = "Options"
_SHARED = {
    "The question": options.requirement,
    "Probabilities": options.together(options.probabilities, options.outages),
    "Delays": options.delays,
    "Output": options.output,
    "Reading the network": options.files,
    "The engine": options.engine,
}


class _Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            has_outages = any(option.name == "repair_hours" for option in self.params)
            if error.option_name not in ("--mtbf", "--mttr") or not has_outages:
                raise
            # By its spelling alone, click would suggest --km.
            raise click.UsageError(
                f"{self.name} has no {error.option_name}; give --outages-per-year (8760 / MTBF in "
                "hours) with --repair-hours, or a file with the columns mtbf and mttr",
                ctx,
            ) from None

    def invoke(self, ctx: click.Context) -> Any:
        with noting_idle_options(ctx, note):
            return super().invoke(ctx)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_options(self, ctx, formatter)


def command(epilog: str = options.NETWORK_HELP) -> Callable[[Callable[..., None]], click.Command]:
    """Makes a function one of symrel's commands."""
    return click.command(cls=_Command, epilog=epilog)


def write_options(
    command: click.Command, context: click.Context, formatter: click.HelpFormatter
) -> None:
    """An option that a command words in its own way counts as its own."""
    records = {
        _wording(option): record
        for option in command.get_params(context)
        if isinstance(option, click.Option) and (record := option.get_help_record(context))
    }
    shared = {
        heading: [
            records.pop(x) for x in map(_wording, options.parser(group).params) if x in records
        ]
        for heading, group in _SHARED.items()
    }
    for heading, rows in {_OWN: list(records.values()), **shared}.items():
        if rows:
            with formatter.section(heading):
                formatter.write_dl(rows)


def _wording(option: click.Parameter) -> tuple[str, str | None]:
    return option.opts[0], getattr(option, "help", None)
