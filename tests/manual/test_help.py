import re

import click

from symrel.cli import main


def test_each_option_is_listed_once_under_its_heading():
    command = main.get_command(click.Context(main), "importance")
    context, formatter = click.Context(command), click.HelpFormatter()
    command.format_options(context, formatter)
    sections = {
        section.partition(":")[0]: re.findall(r"^  (-[\w-]+)", section, re.M)
        for section in formatter.getvalue().split("\n\n")
    }
    assert next(iter(sections)) == "Options"
    assert {"--by", "--limit", "--symbolic"} <= set(sections["Options"])
    assert {"-s", "--all"} <= set(sections["The question"])
    assert {"-p", "--node-q"} <= set(sections["Probabilities"])
    assert sorted(name for names in sections.values() for name in names) == sorted(
        option.opts[0] for option in command.get_params(context) if isinstance(option, click.Option)
    )
