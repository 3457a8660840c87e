"""Notes on options that were accepted, and then had no effect on the answer.

Each rule names some options, and gives the reason that they were idle in a run, or else None. A
false note is worse than none, so a rule that cannot be sure gives None.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from typing import Any

import click

from symrel.cli.options import QUESTION_NAMES, Options
from symrel.cli.request import REQUESTS, Request, note
from symrel.engine import Diagram, diagrams_built
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.numbers import parse_number
from symrel.model.system import System

_CHANCES, _RATES = ("p", "q", "mtbf", "mttr"), ("failure_rate", "mtbf")
_OF_VERTICES = ("node_p", "node_q", "node_rate", "node_mtbf", "node_mttr")
_OF_RISKS = ("srlg", "srlg_p", "srlg_q")
_OF_ENGINE = ("backend", "workers", "scheduler")
_QUESTION = {*QUESTION_NAMES, "pairs", "routes"} - {"within", "max_hops"}


@dataclass
class _Invocation:
    command: str
    given: Options
    requests: list[Request] = field(default_factory=list)
    diagrams: list[Diagram] = field(default_factory=list)

    @property
    def system(self) -> System | None:
        """The system that was asked about, if there is just one."""
        return vars(self.requests[0]).get("system") if len(self.requests) == 1 else None

    def lacks(self, attributes: Collection[str], *, on_links: bool = True) -> bool:
        """Whether it is certain that no vertex, or link, of any network has any of these."""
        graphs = [vars(request).get("graph") for request in self.requests]
        return bool(graphs) and all(
            graph is not None
            and not any(
                str(name).lower() in attributes
                for view in (graph.nodes, *[graph.edges] * on_links)
                for element in view.values()
                for name in element
            )
            for graph in graphs
        )

    @property
    def is_blind_to_values(self) -> bool:
        """Whether probabilities only say which components can fail."""
        return (
            self.command in ("polynomial", "compare", "cuts", "paths", "prove")
            or self.given.has("each", "symbolic", "polynomial")
            or self.given.value("show") == "polynomial"
        )


def _delays(run: _Invocation) -> str | None:
    # The checks have notes of their own on delays, and info only says what would be used.
    if run.command in ("delay", "info", "verify", "prove", "report"):
        return None
    if run.given.has("within", "by_delay") or run.given.value("show") == "verification":
        return None
    if any("--within" in clause for clause in run.given.further):
        return None
    if run.command == "traffic" or run.given.has("demand", "routes", "shortest"):
        return "traffic counts delays only with --shortest and --by-delay"
    return "there is no deadline; give --within, or run symrel delay for the distribution"


def _exact(run: _Invocation) -> str | None:
    if run.command == "closed-form":
        has_value = run.given.has("p", "q", "node_p", "node_q") and run.given.value("n") is not None
        return None if has_value else "it is for one member's value; give -n with -p or -q"
    if run.command in ("cuts", "paths"):
        return "the answer holds no probabilities"
    if run.command == "compare" or run.given.has("solve"):
        return "the JSON is the same without it" if run.given.has("as_json") else None
    if run.command == "reliability" and run.given.has("steps"):
        return "it is not for --steps; for steps in fractions run symrel explain"
    if run.command == "lifetime":
        is_formula = not run.given.has("rate", "node_rate", "srlg_rate") and run.lacks(_RATES)
    elif run.command == "expression" or run.is_blind_to_values:
        is_formula = True
    else:
        # These two turn to numbers of their own where no probability is given.
        system = None if run.command in ("importance", "survival-signature") else run.system
        is_formula = system is not None and system.needs_formulas(exact=False)
    return "the answer is a formula, which is always exact" if is_formula else None


def _links_chance(run: _Invocation) -> str | None:
    is_blind = run.is_blind_to_values or run.command == "survival-signature"
    if not is_blind or run.given.has(*_OF_VERTICES, *_OF_RISKS, "second"):
        return None
    chance: Any = parse_number(run.given.p or run.given.q or "")
    if chance is None or not 0 < chance < 1 or not run.lacks((*_CHANCES, "srlg")):
        return None
    return "this answer holds for any probability; for a number run symrel reliability"


def _perfect_terminals(run: _Invocation) -> str | None:
    if run.given.has(*_OF_VERTICES, "srlg"):
        return None
    if run.command == "closed-form":
        are_perfect = run.given.value("fail") in (None, "links")
    else:
        are_perfect = run.lacks((*_CHANCES, *_RATES, "srlg"), on_links=False)
    return "no vertex can fail anyway" if are_perfect else None


def _vertices_failures(run: _Invocation) -> str | None:
    # With nothing said of the links, these options would still make them perfect.
    if not run.given.has("perfect_terminals") or not run.given.has("p", "q", "rate", "mtbf"):
        return None
    system = None if run.command == "closed-form" else run.system
    if not isinstance(system, ConnectivitySystem) or len(system.terminals) < len(system.vertices):
        return None
    return "every vertex is a terminal, and --perfect-terminals makes them all perfect"


def _terminal_file(run: _Invocation) -> str | None:
    return "other options say who must be connected" if run.given.has(*_QUESTION) else None


def _probability_file(run: _Invocation) -> str | None:
    if run.command == "info":  # which lists what it adds
        return None
    values = [run.given.value(side) for side in "pq"]
    if run.given.has("sweep_p", "sweep_q") or any(parse_number(x) is not None for x in values if x):
        return "another option gives every link its probability"
    return None


def _demand(run: _Invocation) -> str | None:
    is_idle = run.given.value("show") == "distribution"
    return "the distribution is the same for every demand" if is_idle else None


def _backend(run: _Invocation) -> str | None:
    if run.given.backend != "numba" or not run.diagrams:
        return None
    if any(diagram.backend == "numba" for diagram in run.diagrams):
        return None
    if all(diagram.is_trivial for diagram in run.diagrams):
        return "the answer needs no sweep"
    return "this question has no compiled kernel, so plain Python answered it"


def _workers(run: _Invocation) -> str | None:
    were_here = [diagram.sweeps or diagram.is_trivial for diagram in run.diagrams]
    if run.command == "polynomial" and were_here and all(were_here):
        return "a polynomial this small is found in one process"
    return None


def _overwrite(run: _Invocation) -> str | None:
    return (
        "there is no table to overwrite; give -o"
        if run.given.value("output") in (None, "-")
        else None
    )


_RULES: dict[tuple[str, ...], Callable[[_Invocation], str | None]] = {
    ("p", "q"): _links_chance,
    _OF_VERTICES: _vertices_failures,
    ("perfect_terminals",): _perfect_terminals,
    ("delay", "node_delay"): _delays,
    ("terminal_file",): _terminal_file,
    ("probability_file",): _probability_file,
    ("demand",): _demand,
    ("backend",): _backend,
    ("workers", "scheduler"): _workers,
    ("overwrite",): _overwrite,
    ("exact",): _exact,
}


@contextmanager
def noting_idle_options(given: Options) -> Iterator[None]:
    """Around a command. The notes follow its answer; a refusal gets none."""
    context = click.get_current_context()
    run = _Invocation(str(context.command.name), given)
    if run.command != "batch":  # which has too many to keep
        context.meta[REQUESTS] = run.requests
    verdict = None
    with diagrams_built(run.diagrams) if run.given.has(*_OF_ENGINE) else nullcontext():
        try:
            yield
        except click.exceptions.Exit as answered:
            verdict = answered
    for text in _notes(run, context.command.params):
        note(text)
    if verdict:
        raise verdict


def _notes(run: _Invocation, parameters: Iterable[click.Parameter]) -> Iterator[str]:
    flags = {parameter.name: parameter.opts[0] for parameter in parameters}
    for names, rule in _RULES.items():
        if (idle := [flags[name] for name in names if run.given.has(name)]) and (
            reason := rule(run)
        ):
            yield f"{' and '.join(idle)} {'have' if idle[1:] else 'has'} no effect: {reason}"
