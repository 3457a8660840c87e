"""Running the command line from tests."""

import json
import shlex

from click.testing import CliRunner

from symrel.cli import main
from symrel.cli.exit_status import CRASHED


def run(arguments, input=None):
    result = CliRunner().invoke(main, shlex.split(arguments), input=input, catch_exceptions=False)
    assert result.exit_code != CRASHED, result.stderr
    return result


def answer(arguments, input=None):
    result = run(f"{arguments} --json", input)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)
