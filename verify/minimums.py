"""`python -m verify.minimums`: pip's constraints for the oldest releases that symrel allows.

It runs before anything is installed, so it uses the standard library alone.
"""

from __future__ import annotations

import re
import tomllib
from pathlib import Path

# The linters and the benchmark's peers are no part of a user's installation, or of the tests.
_EXTRAS = ("testing", "cluster", "test")


def constraints(pyproject: str) -> list[str]:
    """Each requirement, held at its lower bound."""
    project = tomllib.loads(pyproject)["project"]
    extras = (project["optional-dependencies"][extra] for extra in _EXTRAS)
    found = set()
    for requirement in set(project["dependencies"]).union(*extras):
        bounded = re.match(r"([\w.-]+)[^;]*>=\s*([\w.]+)", requirement)
        if bounded is None:
            raise ValueError(f"{requirement} has no lower bound; give it one with >=")
        found.add(f"{bounded[1]}=={bounded[2]}")
    return sorted(found)


if __name__ == "__main__":
    text = (Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8")
    print(*constraints(text), sep="\n")
