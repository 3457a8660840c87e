"""What makes a function a command: its typed options, its --help, and advice on its options."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any

import click

from symrel.cli.ignored_options import noting_idle_options
from symrel.cli.option_types import Declared, flattened
from symrel.cli.options import Options
from symrel.model.builtin import USAGES

NETWORK_HELP = f"NETWORK is a file, - for standard input, or a built-in: {', '.join(USAGES)}. "
_VALUES_HELP = "X is 0.9, 9/10, 99.9%, 1e-5 or a column's name. V is a vertex's id, or its label."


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

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """The command's own options first, then each shared group under its heading."""
        options = (x for x in self.get_params(ctx) if isinstance(x, click.Option))
        rows: dict[click.Parameter, tuple[str, str]]
        rows = {option: row for option in options if (row := option.get_help_record(ctx))}
        shared: dict[str, list[tuple[str, str]]] = {}
        for option in flattened(Options):
            if option.heading != "Options" and option.parameter in rows:
                shared.setdefault(option.heading, []).append(rows.pop(option.parameter))
        for heading, section in {"Options": list(rows.values()), **shared}.items():
            with formatter.section(heading):
                formatter.write_dl(section)


def command(
    *declared: Declared, epilog: str = NETWORK_HELP + _VALUES_HELP
) -> Callable[[Callable[..., None]], click.Command]:
    """Makes a command of a function that takes `Options`, and then its own options by name.

    Of two options with the same flag, the first stands, so a command can reword a shared one.
    """
    parameters: dict[str, click.Parameter] = {}
    for option in flattened(*declared):
        parameters.setdefault(option.flags[0], option.parameter)

    def decorate(function: Callable[..., None]) -> click.Command:
        _, *own = inspect.signature(function).parameters

        def run(**values: Any) -> None:
            with noting_idle_options(given := Options(**values)):
                function(given, **{name: values[name] for name in own})

        name = function.__name__.replace("_", "-")
        return _Command(
            name, callback=run, params=[*parameters.values()], help=function.__doc__, epilog=epilog
        )

    return decorate
