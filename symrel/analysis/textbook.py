"""The exact textbook methods by name: their answers, and the steps that lead to them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from types import MappingProxyType
from typing import TypeAlias, TypeVar

from symrel.engine import METHODS, DiagramOptions, Stats, tunes_diagram
from symrel.errors import BudgetError, InapplicableError, InputError
from symrel.methods.enumeration import Enumeration, enumerate_states
from symrel.methods.factoring import by_factoring
from symrel.methods.states import Product, States
from symrel.methods.traffic_factoring import by_traffic_factoring
from symrel.methods.transformation import by_transformation
from symrel.methods.unions import by_cut_sets, by_disjoint_products, by_tie_sets
from symrel.methods.work import MAX_SECONDS, OPERATIONS_PER_SECOND, MethodStep, Work
from symrel.model.numbers import Exact
from symrel.model.probability import default_probability
from symrel.model.replace import with_probabilities
from symrel.model.system import System, check_system, component_name
from symrel.support.document import Block, Record, Table, Text, Value, number_latex
from symrel.support.run import Progress, Run
from symrel.support.text import counted, decimal_text, listing
from symrel.symbolic import constructions, sums
from symrel.symbolic.manager import FALSE, TRUE, Node, nodes
from symrel.symbolic.structure import StructureFunction, structure_function

MAX_LISTED = 1000
"""The most steps that are put into words."""

_MAX_ENUMERATION_SECONDS = 600  # beyond which the truth table outgrows the memory

Method: TypeAlias = Callable[[System, Work], "Exact | Enumeration | StructureFunction"]
"""Gives the reliability, or the states from which it is summed."""

_Choice = TypeVar("_Choice")


def _by_enumeration(system: System, work: Work) -> Enumeration:
    work.expect_steps(2 ** len(system.components))
    limit = int(min(work.run.max_seconds, _MAX_ENUMERATION_SECONDS) * OPERATIONS_PER_SECOND)
    try:
        found = enumerate_states(system, max_steps=limit, progress=work.report)
    except BudgetError as error:
        if work.run.max_seconds < _MAX_ENUMERATION_SECONDS:  # so more time would allow more steps
            raise work.run.out_of_time(error.cause) from None
        raise
    states = States(system, work)
    for failed, works in enumerate(found.table):
        if works:
            work.note(states.product_step, Product(states.everything ^ failed, failed))
    return found


def _by_dd(system: System, work: Work) -> StructureFunction:
    found = structure_function(system, max_seconds=work.run.max_seconds, progress=work.report)

    def step(node: Node) -> MethodStep:
        up, down = (
            {TRUE: "works", FALSE: "fails"}.get(child, f"node {child}")
            for child in (node.up, node.down)
        )
        name = component_name(system, found.variables[node.variable])
        return MethodStep(f"node {node.number}: if {name} is up, {up}; if down, {down}")

    if len(found.function) <= sums.MAX_NODES:
        for node in nodes(found.function)[1]:
            work.note(step, node)
    return found


EXACT_METHODS: Mapping[str, Method] = MappingProxyType(
    {
        "enumeration": _by_enumeration,
        "tie-sets": by_tie_sets,
        "cut-sets": by_cut_sets,
        "disjoint-products": by_disjoint_products,
        "transformation": by_transformation,
        "factoring": by_factoring,
        "bdd-factoring": partial(constructions.build, constructions.by_factoring),
        "bdd-paths": partial(constructions.build, constructions.from_paths),
        "bdd-cuts": partial(constructions.build, constructions.from_cuts),
        "bdd-traversal": partial(constructions.build, constructions.by_traversal),
        "dd": _by_dd,
        "traffic-factoring": by_traffic_factoring,
    }
)


@dataclass(frozen=True)
class Effort(Stats):
    """The steps that a textbook method took. It sweeps no levels, so the other fields are 0."""

    steps: int

    def __str__(self) -> str:
        return counted(self.steps, "step")

    def row(self, method: str) -> tuple[str, str]:
        return "Method", f"{method}: {self}"


@dataclass(frozen=True, repr=False)
class Steps(Record):
    """A worked solution by a textbook method. Iterating over it gives its steps.

    Attributes
    ----------
    steps : tuple
        At most the first 1,000, then any conclusion. Each has a `text`, and a `value` that is a
        fraction, a SymPy expression or None.
    omitted : int
        How many more steps there were.

    Examples
    --------
    >>> import symrel as sr
    >>> triangle = sr.System(sr.network("complete:3"), sr.Reach(0, 2), p=0.9)
    >>> first, *_ = sr.steps(triangle, "transformation")
    >>> first.text, first.value
    ('0 -- 1 and 1 -- 2 are in series, and become one link with probability', Fraction(81, 100))
    """

    steps: tuple[MethodStep, ...]
    omitted: int

    @classmethod
    def of(cls, work: Work, *conclusion: MethodStep) -> Steps:
        """The steps that a method has noted.

        Parameters
        ----------
        work : Work
            What the method was given to note them in.
        *conclusion : MethodStep
            Steps to add at the end.

        Returns
        -------
        Steps
        """
        return cls((*work.steps, *conclusion), work.step_count - len(work.steps))

    def document(self) -> list[Block]:
        rows: list[list[Text]] = [[step.text, _shown(step.value)] for step in self.steps]
        if self.omitted:
            rows.insert(MAX_LISTED, [f"and {counted(self.omitted, 'more step')}", ""])
        return [Table(["Step", "Value"], rows)]

    def __iter__(self) -> Iterator[MethodStep]:
        return iter(self.steps)

    def __repr__(self) -> str:
        return f"<Steps: {len(self.steps):,} listed, {self.omitted:,} omitted>"


def steps(
    system: System,
    method: str,
    *,
    max_seconds: float = MAX_SECONDS,
    progress: Progress | None = None,
) -> Steps:
    """How an exact textbook method works out the reliability, step by step.

    Parameters
    ----------
    system : System
        The system to solve.
    method : str
        'enumeration', 'tie-sets', 'cut-sets', 'disjoint-products', 'transformation', 'factoring',
        'bdd-factoring', 'bdd-paths', 'bdd-cuts', 'bdd-traversal', 'dd' or 'traffic-factoring'.
    max_seconds : float, default 60
        The time limit. Work that is forecast to overrun it is refused at once.
    progress : callable, optional
        Called with a task's name, the steps done and the steps in all.

    Returns
    -------
    Steps
        The first 1,000 steps, and then the answer.

    Raises
    ------
    InputError
        If there is no such method, or it does not apply. For a system that is not monotone, only
        enumeration does.
    BudgetError
        If it would take too long.

    References
    ----------
    Mahmood, Ali and Abdul Baki, "A survey of probabilistic reliability calculation for computer
    communication networks". Tantsiura, "Computer Network Reliability Analysis Based on Binary
    Decision Diagram".

    Examples
    --------
    >>> import symrel as sr
    >>> triangle = sr.System(sr.network("complete:3"), sr.Reach(0, 2), p=0.9)
    >>> print(sr.steps(triangle, "transformation"))
    Step                                                                   Value
    0 -- 1 and 1 -- 2 are in series, and become one link with probability  0.81
    Two links in parallel become one, 0 -- 2, with probability             0.981
    2 has one link left, 0 -- 2, so it must work: multiply by              0.981
    the reliability                                                        0.981
    """
    if method in METHODS:
        raise InputError(
            f"steps are for the textbook methods: {listing(EXACT_METHODS, 20)}", "choose one"
        )
    work = Work(Run(max_seconds, progress=progress), MAX_LISTED)
    solve = chosen(system, method, EXACT_METHODS, also=METHODS)
    with _refusing(method):
        return Steps.of(work, MethodStep("the reliability", reliability_of(solve(system, work))))


def reliability_by(system: System, engine: DiagramOptions) -> tuple[Exact, Effort]:
    """The exact reliability, by the textbook method that the options name."""
    solve, work = _prepared(system, engine)
    with _refusing(engine["method"]):
        return reliability_of(solve(system, work)), Effort(0, 0, 0, 0, work.step_count)


def counts_by(system: System, engine: DiagramOptions) -> tuple[tuple[int, ...], Effort]:
    """The numbers of working states with 0, 1, 2, ... working components, likewise."""
    import sympy

    (solve, work), symbol = _prepared(system, engine), default_probability()
    with _refusing(engine["method"]):
        found = solve(with_probabilities(system, dict.fromkeys(system.components, symbol)), work)
        if isinstance(found, Enumeration | StructureFunction):
            counts = found.counts()
        else:
            poly = sympy.Poly(found, symbol.p)
            counts = sums.counts([int(poly.nth(k)) for k in range(len(system.components) + 1)])
    return counts, Effort(0, 0, 0, 0, work.step_count)


def _prepared(system: System, engine: DiagramOptions) -> tuple[Method, Work]:
    """These methods are exponential, so they have a time limit even where the caller sets none."""
    refuse_engine_options(engine)
    run = engine["run"]
    is_limited = run.max_seconds < Run().max_seconds
    work = Work(run if is_limited else run.within(MAX_SECONDS))
    return chosen(system, engine["method"], EXACT_METHODS, also=METHODS), work


def refuse_engine_options(engine: DiagramOptions) -> None:
    """Refuse a back end, an order or a memory budget, which a textbook method would ignore."""
    if (method := engine["method"]) in EXACT_METHODS and tunes_diagram(engine):
        raise InputError(
            f"backend, order and max_memory are for the engine, not for {method}", "leave them out"
        )


def chosen(
    system: System, name: str, methods: Mapping[str, _Choice], also: Iterable[str] = ()
) -> _Choice:
    """The method of this name, once the arguments have been checked."""
    check_system(system)
    if not isinstance(name, str) or name not in methods:
        raise InputError(
            f"there is no method {name!r:.60}", f"there are {listing([*also, *methods], 30)}"
        )
    return methods[name]


def as_fraction(number: Exact) -> Fraction:
    """A number as a fraction; an irrational one is taken to 60 digits."""
    if isinstance(number, Fraction):
        return number
    import sympy

    rational = number if number.is_Rational else sympy.Rational(number.evalf(60, maxn=20_000))
    return Fraction(int(rational.p), int(rational.q))


def reliability_of(found: Exact | Enumeration | StructureFunction) -> Exact:
    """The reliability, from whichever of these a method has returned."""
    return found.reliability() if isinstance(found, Enumeration | StructureFunction) else found


def not_applying(method: str, error: InapplicableError) -> InapplicableError:
    """A method's refusal of a system, with the method's name and a remedy."""
    remedy = error.remedy or "choose another method"
    return error.reworded(f"{method} does not apply: {error.cause}", remedy)


@contextmanager
def _refusing(method: str) -> Iterator[None]:
    try:
        yield
    except InapplicableError as error:
        raise not_applying(method, error) from None
    except BudgetError as error:
        remedy = "use the default method, or a smaller network"
        if error.limit and error.limit.name == "max_seconds":
            remedy += ", or a larger max_seconds (--max-seconds)"
        raise error.reworded(f"{method} is over its limit: {error.cause}", remedy) from None


def _shown(value: Exact | None) -> Text:
    if value is None:
        return ""
    text = decimal_text if isinstance(value, Fraction) else str
    return Value(partial(text, value), partial(number_latex, value))
