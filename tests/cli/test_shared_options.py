"""An option means the same, and is guarded in the same way, in every command."""

from collections import defaultdict

import click
import pytest

from symrel.cli import main
from tests.command import answer, run

COMMANDS = {name: main.get_command(None, name) for name in main.list_commands(None)}
WITHOUT_NETWORK = {"closed-form": "The question:", "check-engine": "Output:", "cases": "Options:"}
LINE = "from,to,p\na,b,0.9\nb,c,0.8\n"


@pytest.mark.parametrize("name", COMMANDS)
def test_the_help_has_an_example_and_headings(name):
    shown = run(f"{name} --help").stdout
    assert f"  symrel {name} " in shown.partition("Example")[2]
    assert "\n  NETWORK\n" not in shown
    assert WITHOUT_NETWORK.get(name, "Reading the network:") in shown


def test_an_option_has_one_spelling_and_one_type():
    forms = defaultdict(set)
    for command in COMMANDS.values():
        for option in command.params:
            if isinstance(option, click.Option):
                kind = str(option.type.to_info_dict())
                forms[option.opts[0]].add((*option.opts, option.name, option.metavar, kind))
    # These choose among a command's own methods, chains and formats.
    assert {name for name in forms if len(forms[name]) > 1} == {
        "--method",
        "--dot",
        "--plot",
        "--to",
    }


@pytest.mark.parametrize(
    "arguments",
    [
        "polynomial bridge --solve 0.9 --solve 0.99",
        "expression bridge --form nested --form steps",
        "compare bridge bridge --second '-s a' --second '-s b'",
        "survival-signature bridge --classes label --classes other",
    ],
)
def test_a_second_value_is_refused(arguments):
    assert "more than once" in run(arguments).stderr


@pytest.mark.parametrize("command", ["approximate", "verify", "prove", "report -o -"])
@pytest.mark.parametrize("seconds", ["0", "-1", "nan"])
def test_a_time_limit_is_positive(command, seconds):
    result = run(f"{command} bridge -p 0.9 --max-seconds {seconds}")
    assert (result.exit_code, "give a positive number" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("prove {0} --survives 0 --smtlib {0}", "line.csv"),
        ("reliability {0} --plot {0}", "line.svg"),
        ("report {0} -o {0}", "line.html"),
        ("convert {0} {0}", "line.csv"),
    ],
)
def test_no_command_writes_over_its_input(command, name, tmp_path):
    (file := tmp_path / name).write_text(LINE)
    result = run(command.format(file))
    assert (result.exit_code, "also an input" in result.stderr) == (2, True)
    assert file.read_text() == LINE


def test_prove_does_not_offer_exact():
    assert "--exact" not in run("prove --help").stdout
    assert "leave out --exact" in run("prove bridge --exact").stderr


def test_dot_needs_no_value():
    chain = "survivability --links 3 --coverage 0.9 --stages 1 --dot"
    assert '"S0" -> "Q(S0)"' in run(chain).stdout
    assert run(chain).stdout == run(f"{chain} full").stdout


def test_explain_takes_traffic_paths():
    paths = "path,elements\nmain,a;b\nspare,a;c\n"
    assert answer("explain - --demand 2 -p 0.9 --exact", paths)["reliability"] == "729/1000"
    assert answer("explain - --demand 2 -p r", paths)["reliability"] == "r**3"
    routed = answer("explain bridge --max-hops 2 --demand 2 --method traffic-factoring")
    assert routed["reliability"] == "p**4"
    assert "give --demand" in run("explain bridge --shortest 2").stderr
