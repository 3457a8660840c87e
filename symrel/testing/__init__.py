"""Testing a reliability engine of your own against exact answers.

`check_engine` and the strategies need Hypothesis. `check_program` and `cases` do not.
"""

from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from symrel.support.lazy import lazy_names

if TYPE_CHECKING:
    from symrel.testing.engines import Disagreement, check_engine
    from symrel.testing.programs import check_program
    from symrel.testing.records import ProgramCheck, ProgramFinding
    from symrel.testing.shrinking import as_graph
    from symrel.testing.strategies import quorums, requirements, systems
    from symrel.testing.suite import cases

__all__ = [
    "Disagreement",
    "ProgramCheck",
    "ProgramFinding",
    "as_graph",
    "cases",
    "check_engine",
    "check_program",
    "quorums",
    "requirements",
    "systems",
]

_WITH_HYPOTHESIS = {
    "engines": "Disagreement check_engine",
    "strategies": "quorums requirements systems",
}
_WITHOUT = {
    "programs": "check_program",
    "records": "ProgramFinding ProgramCheck",
    "shrinking": "as_graph",
    "suite": "cases",
}
_load = lazy_names(__name__, _WITH_HYPOTHESIS | _WITHOUT)


def __getattr__(name: str) -> Any:
    if name in " ".join(_WITH_HYPOTHESIS.values()).split() and find_spec("hypothesis") is None:
        raise ModuleNotFoundError(
            f"symrel.testing.{name} needs Hypothesis; install it with: "
            "pip install 'symrel[testing]'",
            name="hypothesis",
        )
    return _load(name)


def __dir__() -> list[str]:
    return list(__all__)
