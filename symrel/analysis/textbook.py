"""The exact textbook methods by name: their answers, and the steps that lead to them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from types import MappingProxyType
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from symrel.engine import METHODS, DiagramOptions, Stats, tunes_diagram
from symrel.errors import BudgetError, InapplicableError, InputError
from symrel.methods.disjoint_products import by_disjoint_products
from symrel.methods.enumeration import Enumeration, enumerate_states
from symrel.methods.factoring import by_factoring
from symrel.methods.inclusion_exclusion import by_cut_sets, by_tie_sets
from symrel.methods.states import Product, States
from symrel.methods.traffic_factoring import by_traffic_factoring
from symrel.methods.transformation import by_transformation
from symrel.methods.work import MAX_SECONDS, OPERATIONS_PER_SECOND, MethodStep, Work
from symrel.model.numbers import Exact
from symrel.model.probability import default_probability
from symrel.model.replace import with_probabilities
from symrel.model.system import System, check_system, component_name
from symrel.support.document import Block, Record, Table, Text, Value, number_latex
from symrel.support.run import Progress
from symrel.support.text import counted, decimal_text, listing
from symrel.symbolic import constructions, sums
from symrel.symbolic.manager import FALSE, TRUE, Node, nodes
from symrel.symbolic.structure import StructureFunction, structure_function

if TYPE_CHECKING:
    from symrel.analysis.formulas.polynomial import Polynomial
    from symrel.analysis.reliability import Reliability

MAX_LISTED = 1000
"""The most steps that are put into words."""

_MAX_ENUMERATION_SECONDS = 600  # beyond which the truth table outgrows the memory

Method: TypeAlias = Callable[[System, Work], "Exact | Enumeration | StructureFunction"]
"""Gives the reliability, or the states from which it is summed."""

_Choice = TypeVar("_Choice")


def _by_enumeration(system: System, work: Work) -> Enumeration:
    work.expect_steps(2 ** len(system.components))
    limit = int(min(work.max_seconds, _MAX_ENUMERATION_SECONDS) * OPERATIONS_PER_SECOND)
    found = enumerate_states(system, max_steps=limit, progress=work.report)
    states = States(system, work)
    for failed, works in enumerate(found.table):
        if works:
            work.note(states.product_step, Product(states.everything ^ failed, failed))
    return found


def _by_dd(system: System, work: Work) -> StructureFunction:
    found = structure_function(system, max_seconds=work.max_seconds, progress=work.report)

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
    ('series: 0 -- 1 and 1 -- 2 are one', Fraction(81, 100))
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
    """How a textbook method works out the reliability: its first 1,000 steps, then the answer.

    >>> import symrel as sr
    >>> print(steps(sr.System(sr.network("complete:3"), sr.Reach(0, 2), p=0.9), "transformation"))
    Step                                                                   Value
    0 -- 1 and 1 -- 2 are in series, and become one link with probability  0.81
    Two links in parallel become one, 0 -- 2, with probability             0.981
    2 has one link left, 0 -- 2, so it must work: multiply by              0.981
    the reliability                                                        0.981
    """
    if method in METHODS:
        raise InputError(f"steps are for the textbook methods: {listing(EXACT_METHODS, 20)}")
    work = Work(max_seconds, progress, MAX_LISTED)
    value = _value(system, method, work)
    return Steps.of(work, MethodStep("the reliability", value))


def exact_value_by(system: System, method: str, *, seconds: float) -> Exact:
    """The reliability as a fraction or a SymPy expression.

    Raises `InputError` if the method does not apply, and `BudgetError` if it needs more time.
    """
    return _value(system, method, Work(seconds))


def reliability_by(
    system: System, method: str, *, exact: bool = False, progress: Progress | None = None
) -> Reliability:
    """What `reliability` returns, by a textbook method. Floats are rounded from the exact value."""
    from symrel.analysis.reliability import Reliability, logarithms
    from symrel.engine import as_decimal

    work = Work(progress=progress)
    works = _value(system, method, work)
    how = system.question, method, Effort(0, 0, 0, 0, work.step_count)
    if system.needs_formulas(exact=exact):
        import sympy

        works = sympy.sympify(works)
        return Reliability(works, 1 - works, None, None, *how)
    works, fails = as_fraction(works), as_fraction(1 - works)
    log_works, log_fails = logarithms(as_decimal(works), as_decimal(fails))
    if exact:
        return Reliability(works, fails, log_works, log_fails, *how)
    return Reliability(float(works), float(fails), log_works, log_fails, *how)


def polynomial_by(system: System, method: str, *, progress: Progress | None = None) -> Polynomial:
    """What `polynomial` returns, by a textbook method."""
    import sympy

    from symrel.analysis.formulas.polynomial import Polynomial, check_degree

    run = chosen(system, method, EXACT_METHODS, also=METHODS)
    check_degree(degree := len(system.components))
    work, symbol = Work(progress=progress), default_probability()
    with _refusing(method):
        found = run(with_probabilities(system, dict.fromkeys(system.components, symbol)), work)
        if isinstance(found, Enumeration | StructureFunction):
            counts = found.counts()
        else:
            poly = sympy.Poly(found, symbol.p)
            counts = sums.counts([int(poly.nth(power)) for power in range(degree + 1)])
    return Polynomial(counts, system.question, method, Effort(0, 0, 0, 0, work.step_count))


def refuse_engine_options(engine: DiagramOptions) -> None:
    """A textbook method would ignore them."""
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
    """An irrational number is taken to 60 digits."""
    if isinstance(number, Fraction):
        return number
    import sympy

    rational = number if number.is_Rational else sympy.Rational(number.evalf(60, maxn=20_000))
    return Fraction(int(rational.p), int(rational.q))


def reliability_of(found: Exact | Enumeration | StructureFunction) -> Exact:
    """From what a method gives."""
    return found.reliability() if isinstance(found, Enumeration | StructureFunction) else found


def _value(system: System, method: str, work: Work) -> Exact:
    run = chosen(system, method, EXACT_METHODS, also=METHODS)
    with _refusing(method):
        return reliability_of(run(system, work))


@contextmanager
def _refusing(method: str) -> Iterator[None]:
    """The methods give a cause. This adds their name, and the remedy."""
    try:
        yield
    except InapplicableError as error:
        raise InputError(f"{method} does not apply: {error}", "choose another method") from None
    except BudgetError as error:
        cause = str(error).partition("; ")[0]
        raise BudgetError(
            f"{method} is over its limit: {cause}", "use the default method, or a smaller network"
        ) from None


def _shown(value: Exact | None) -> Text:
    if value is None:
        return ""
    text = decimal_text if isinstance(value, Fraction) else str
    return Value(partial(text, value), partial(number_latex, value))
