"""Proofs by Z3: that the engine's diagram is right, or that any K failures are survived."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from time import perf_counter
from typing import ClassVar, Literal, NamedTuple, Unpack

from symrel.check import solver
from symrel.check.records import Counterexample
from symrel.check.stored import CheckedDiagram, MalformedDiagramError, counterexample, shrunk
from symrel.check.subject import Once
from symrel.engine import Diagram, DiagramOptions, takes_engine_options, tunes_diagram
from symrel.errors import BudgetError, InputError
from symrel.model.components import Component
from symrel.model.kinds import require_monotone
from symrel.model.system import System, component_name
from symrel.model.validation import whole_number
from symrel.support.document import Block, Facts, Summary, Table
from symrel.support.run import Run
from symrel.support.text import counted

MAX_SECONDS = 60.0

MAX_STATES = 200_000
"""Limit on the engine's diagram. Z3 seldom finishes on one a hundredth of the size."""

_UNCONFIRMED = "Z3 gave a state that a plain search does not confirm"


@dataclass(frozen=True, repr=False)
class Proof(Summary):
    """A claim about a system, and what Z3 made of it. True if it is proved.

    Attributes
    ----------
    question, claim : str
        The requirement, and what was to be proved of it, in words.
    result : {'proved', 'refuted', 'unknown'}
        'unknown' if the time ran out.
    detail : str
        The reason for the result.
    seconds : float
        How long it took.
    failed : frozenset of components, or None
        If it is refuted, a state that shows it: these have failed, and the others work.
    smallest : bool
        Whether it is proved that no fewer failures refute it.
    counterexample : Counterexample or None
        If the engine's diagram is refuted, what each side says of that state.

    Examples
    --------
    >>> import symrel as sr
    >>> proof = sr.prove(sr.System(sr.network("bridge"), sr.Reach(0, 3)), survives=2)
    >>> proof.result, len(proof.failed), proof.smallest
    ('refuted', 2, True)
    """

    question: str
    claim: str
    result: Literal["proved", "refuted", "unknown"]
    detail: str
    seconds: float
    failed: frozenset[Component] | None
    smallest: bool
    counterexample: Counterexample | None
    _system: System = field(kw_only=True, compare=False)
    _goal: solver.Goal = field(kw_only=True, compare=False)

    derived_fields: ClassVar = ("proved", "refuted")

    @property
    def proved(self) -> bool:
        """Whether the claim is proved."""
        return self.result == "proved"

    @property
    def refuted(self) -> bool:
        """Whether it is refuted. If the result is unknown, this and `proved` are both false."""
        return self.result == "refuted"

    def smtlib(self) -> str:
        """The claim in standard SMT-LIB, for any solver: `unsat` proves it.

        Returns
        -------
        str
        """
        return solver.smtlib(self._system, self._goal, self.claim)

    def rows(self) -> list[tuple[str, str]]:
        rows = [
            ("Question", self.question),
            ("Claim", self.claim),
            ("Result", f"{self.result}: {self.detail}"),
        ]
        if self.failed is not None:
            system = self._system
            names = [component_name(system, c) for c in system.components if c in self.failed]
            rows.append(("Failed", ", ".join(names) or "nothing"))
        return [*rows, ("Seconds", f"{self.seconds:.2f}")]

    def document(self) -> list[Block]:
        question, *others = self.rows()
        return [Facts(self.rows, lambda: Table(question, others))]

    def __bool__(self) -> bool:
        # Otherwise `assert prove(system)` could never fail.
        return self.proved

    def __repr__(self) -> str:
        return f"<Proof: {self.question}; {self.claim}: {self.result}>"


class _Outcome(NamedTuple):
    result: Literal["proved", "refuted", "unknown"]
    detail: str
    failed: frozenset[Component] | None = None
    smallest: bool = False
    counterexample: Counterexample | None = None


@takes_engine_options
def prove(
    system: System,
    *,
    survives: int | None = None,
    max_seconds: float = MAX_SECONDS,
    **engine: Unpack[DiagramOptions],
) -> Proof:
    """Prove by Z3 that some number of failures is survived, or that the engine's diagram is right.

    Parameters
    ----------
    system : System
        A network with a requirement, or a traffic system. Probabilities only say what can fail.
    survives : int, optional
        Prove that it works whichever this many components fail, or else find a smallest cut. That
        needs no diagram, so the network may be wide, and the engine's options are refused. Left
        out, prove that the engine's diagram equals the requirement in every state.
    max_seconds : float, default 60
        If Z3 needs longer, the result is 'unknown'.

    Returns
    -------
    Proof

    Raises
    ------
    InputError
        If an option is bad, or the system has a `Rule`, whose definition Z3 cannot read.
    BudgetError
        If the system or its diagram is too large to give to Z3.

    See Also
    --------
    verify

    Examples
    --------
    >>> import symrel as sr
    >>> bridge = sr.System(sr.network("bridge"), sr.Reach(0, 3))
    >>> sr.prove(bridge).proved, sr.prove(bridge, survives=1).proved
    (True, True)
    >>> sr.prove(bridge, survives=2).result
    'refuted'
    """
    solver.encoding_of(system, False)  # refuse now what Z3 cannot take, before any diagram is built
    start, max_seconds = perf_counter(), Run(max_seconds).max_seconds
    components = counted(len(system.components), "component")
    if survives is None:
        diagram = Diagram(system, **engine)
        stored = Once(partial(_stored, system, diagram))
        claim = f"the engine's diagram equals the requirement in all states of the {components}"
        outcome = _equivalence(system, stored, engine["run"].within(max_seconds))
        goal: solver.Goal = lambda encoding: solver.difference(stored(), encoding)  # noqa: E731
    else:
        require_monotone(system, "survives= (--survives)")
        survives = whole_number("survives", survives, 0)
        if engine["method"] != "auto" or tunes_diagram(engine):
            raise InputError(
                "method, backend, order and max_memory are for a diagram, and survives= "
                "(--survives) builds none",
                "leave them out",
            )
        most = min(survives, len(system.components))
        claim = f"it works with any {most:,} of the {components} failed"
        outcome = _survival(system, most, engine["run"].within(max_seconds))
        goal = partial(solver.breakdown, most)
    seconds = perf_counter() - start
    return Proof(
        system.question, claim, **outcome._asdict(), seconds=seconds, _system=system, _goal=goal
    )


def _stored(system: System, diagram: Diagram) -> CheckedDiagram:
    try:
        return CheckedDiagram(diagram.root, diagram.levels(), system.components, MAX_STATES)
    except BudgetError as error:
        raise error.reworded(error.cause, "survives= (--survives) needs no diagram") from None


def _equivalence(system: System, stored: Callable[[], CheckedDiagram], run: Run) -> _Outcome:
    try:
        diagram = stored()
    except MalformedDiagramError as error:
        return _Outcome("refuted", f"the engine's diagram is malformed: {error}")
    try:
        run.report("Proving", 0, 1)
        failed = solver.find_difference(system, diagram, run)
    except BudgetError as error:
        return _Outcome("unknown", error.cause)
    if failed is None:
        return _Outcome("proved", "Z3 finds that there is no state where they differ")
    if (found := counterexample(system, diagram, failed)) is None:
        return _Outcome("unknown", _UNCONFIRMED)
    return _Outcome("refuted", str(found), found.failed, counterexample=found)


def _survival(system: System, most: int, run: Run) -> _Outcome:
    """Prove that any `most` failures are survived, or find a smallest cut.

    Z3 counts small numbers best, so the size asked for grows until there is a cut. Then it
    shrinks, which leaves a cut in hand if the time runs out.
    """
    search = system.definition()

    def is_cut(failed: frozenset[Component]) -> bool:
        run.check()
        return not search.works(search.taken_down(failed))

    cut, survived = None, -1
    try:
        while survived < most:
            run.report("Proving", survived + 1, most + 1)
            size = min(most, max(3, 2 * survived)) if cut is None else most
            failed = solver.find_state(system, partial(solver.breakdown, size), run)
            if failed is None:
                survived = size
                continue
            if len(failed) > size or not is_cut(failed):
                return _Outcome("unknown", _UNCONFIRMED)
            cut = failed  # in case the time runs out while it shrinks
            cut = shrunk(system, cut, is_cut)
            most = len(cut) - 1
    except BudgetError as error:
        if cut is None:
            partly = f"; it is proved for any {survived:,}" * (survived > 0)
            return _Outcome("unknown", error.cause + partly)
        return _Outcome(
            "refuted", f"{_brings_down(cut)}; perhaps fewer can, but {error.cause}", cut
        )
    if cut is None:
        return _Outcome("proved", "Z3 finds that no such failures bring it down")
    return _Outcome("refuted", _brings_down(cut) + ", and no fewer can" * bool(cut), cut, True)


def _brings_down(cut: frozenset[Component]) -> str:
    return f"{counted(len(cut), 'failure')} can bring it down" if cut else "it never works"
