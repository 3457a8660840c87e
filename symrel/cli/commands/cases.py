"""`symrel cases`."""

from __future__ import annotations

import sys

from symrel.cli import options
from symrel.cli.command import command
from symrel.cli.option_types import text
from symrel.cli.options import Options
from symrel.cli.suite_options import SUITE, suite_keywords
from symrel.formats.files import check_writable, write_whole
from symrel.present.progress_bar import progress_bar
from symrel.testing import suite
from symrel.testing.protocol import as_line

_LIMIT = options.time_limit("The time limit", "none")


@command(
    text("-o", "--output", metavar="FILE", help="Write them there, and not to standard output."),
    (SUITE, _LIMIT),
    epilog="The format is in docs/engines.md.",
)
def cases(given: Options, output: str | None) -> None:
    """Seeded test cases with exact answers, one JSON object a line.

    They are the lines that check-engine sends, each with its answer under "expected". symrel's
    engine and an independent method agree on every answer. The same options give the same file.

    \b
    Examples:
      symrel cases --two-terminal -o cases.jsonl
      symrel cases --seed 7 --small 1000 --medium 0 > cases.jsonl
    """
    path = None if output == "-" else output
    if path is not None:
        check_writable(path)
    with progress_bar() as progress:
        found = suite.cases(progress=progress, **suite_keywords(given, _LIMIT))
    data = "".join(f"{as_line(case)}\n" for case in found).encode()
    if path is None:
        sys.stdout.buffer.write(data)
    else:
        write_whole(path, data)
