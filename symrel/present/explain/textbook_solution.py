"""A worked solution by a textbook method: its idea, and its steps laid out in tables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from symrel.analysis import approximation
from symrel.analysis.textbook import EXACT_METHODS, Steps, not_applying, reliability_of
from symrel.errors import BudgetError, InapplicableError, Limit
from symrel.methods.enumeration import Enumeration
from symrel.methods.states import Product, States
from symrel.methods.work import FactorStep, MethodStep, SetStep, SolvedStep, TermStep, Work
from symrel.model.components import Component
from symrel.model.numbers import Exact
from symrel.model.system import System, component_name
from symrel.present.explain.arithmetic import ExactArithmetic
from symrel.present.explain.solution import WorkedSolution, conclusion
from symrel.support.document import Block, Heading, Table, Text
from symrel.support.run import Run
from symrel.support.text import counted
from symrel.symbolic.manager import FALSE, TRUE, nodes
from symrel.symbolic.structure import StructureFunction

_SETS = (
    "A minimal {kind} is a set of components that {effect}, with none to spare. The system {end} "
    "when that happens to any of them, and inclusion-exclusion gives the probability of this "
    "union: add the sets one at a time, subtract them two at a time, add them three at a time, and "
    "so on. Choices of sets that involve the same components are collected into one term, whose "
    "coefficient is the odd choices less the even ones."
)
_RULES = (
    "Links in series multiply their probabilities, with that of the vertex between them. Links in "
    "parallel multiply their probabilities of failing. A dead end is removed. What the system "
    "cannot do without becomes a factor."
)
_BDD = (
    "The diagram is reduced, so with one order of the components every construction ends at the "
    "same one. Counts of nodes include one for the two ends."
)
_TRUNCATED = (
    "Inclusion-exclusion over the minimal {kind}s is stopped early. Its partial sums are in turn "
    "above and below the {sum}, so the last two are bounds."
)

# Each method's name in full, and its idea in a few sentences.
IDEAS = {
    "enumeration": (
        "state enumeration",
        "Every combination of components up (1) and down (0) is one event, whose probability is a "
        "product. The events are disjoint, so those in which the system works add up to R.",
    ),
    "tie-sets": (
        "inclusion-exclusion over tie sets",
        _SETS.format(kind="tie set", effect="keeps the system working if all are up", end="works"),
    ),
    "cut-sets": (
        "inclusion-exclusion over cut sets",
        _SETS.format(kind="cut set", effect="brings the system down if all are down", end="fails"),
    ),
    "disjoint-products": (
        "a sum of disjoint products",
        "A minimal tie set is a set of components that keeps the system working, with none to "
        "spare. Each in turn, shortest first, adds the events in which it works and no earlier one "
        "does. These never overlap, so their probabilities add up to R.",
    ),
    "transformation": (
        "graph transformation",
        f"The network is redrawn until nothing is left, and R is the product of the factors. "
        f"{_RULES} A terminal with one link (degree one) cannot do without it, and its neighbour "
        "takes its place. Where those rules run out, a triangle of links is replaced by a new "
        "vertex with a link to each corner (delta-star), whose four probabilities are chosen to "
        "join the corners just as often. The centre's value may exceed 1.",
    ),
    "factoring": (
        "factoring",
        "R = p × R(a component working) + (1 − p) × R(the component deleted). So case 1 splits "
        f"into 1.1 and 1.2, and so on. Each case is simplified before it is split again. {_RULES} "
        "A solved case adds the product of its own factors and those of the cases above it.",
    ),
    "bdd-factoring": (
        "a decision diagram from factoring",
        f"Components are set up or down in a fixed order, until the rest no longer matter. {_BDD}",
    ),
    "bdd-paths": (
        "a decision diagram from tie sets",
        f"The system works if all the components of some minimal tie set do. {_BDD}",
    ),
    "bdd-cuts": (
        "a decision diagram from cut sets",
        f"The system works if every minimal cut set has a working component. {_BDD}",
    ),
    "bdd-traversal": (
        "a decision diagram from graph traversal",
        "Every loop-free route is walked. On the way back, components along a route are joined by "
        f"AND, and routes that part by OR. {_BDD}",
    ),
    "dd": (
        "a decision diagram of the structure function",
        "The structure function is built from the definition of a working system, as a reduced "
        "and ordered binary decision diagram.",
    ),
    "traffic-factoring": (
        "factoring of traffic paths",
        "Elements that lie on the same paths become one. Each is then factored on: if it works it "
        "drops out of its paths, and if not, its paths drop out. Equal models merge and add their "
        "probabilities, and a model that cannot meet the demand is dropped.",
    ),
    "failures": (
        "bounds from the states with few failures",
        "Only the states with few failures are tried. The others may all fail, or all work.",
    ),
    "subset": (
        "bounds from some cut sets and tie sets",
        "Leaving out cut sets overstates the reliability, and leaving out tie sets understates it.",
    ),
    "truncated-cut-sets": (
        "bounds from inclusion-exclusion over cut sets",
        _TRUNCATED.format(kind="cut set", sum="unreliability"),
    ),
    "truncated-tie-sets": (
        "bounds from inclusion-exclusion over tie sets",
        _TRUNCATED.format(kind="tie set", sum="reliability"),
    ),
    "monte-carlo": (
        "Monte Carlo sampling",
        "States are drawn at random, and the share in which the system works is an estimate of R. "
        "Equal draws are listed together.",
    ),
}


SAMPLING = "monte-carlo"


def by_textbook(
    system: System, method: str, arithmetic: ExactArithmetic, max_rows: int, seconds: float
) -> WorkedSolution:
    work = Work(Run(seconds), listed=max_rows, in_full=True)
    try:
        found = EXACT_METHODS[method](system, work)
    except InapplicableError as error:
        raise not_applying(method, error) from None
    works, tables = arithmetic.exact(reliability_of(found)), _Tables(system, arithmetic)
    has_terms = method in ("tie-sets", "cut-sets", "disjoint-products")
    is_keyed = has_terms or isinstance(found, Enumeration)
    blocks: list[Block] = [IDEAS[method][1], *tables.components(with_keys=is_keyed)]
    if isinstance(found, Enumeration):
        blocks += tables.events(found, States(system, work))
    elif has_terms:
        blocks += tables.terms(work.steps, method)
    elif method != "dd":  # whose steps are its nodes
        blocks += tables.steps(work.steps, with_factors=method == "transformation")
    if isinstance(found, StructureFunction):
        work.expect_steps(len(found.function))
        blocks += tables.nodes(found)
    cases = [step.value for step in work.steps if isinstance(step, SolvedStep)]
    blocks += conclusion(arithmetic, works, cases)
    return WorkedSolution(method, blocks, works, steps=work.steps)


def by_approximating(
    system: System,
    method: str,
    arithmetic: ExactArithmetic,
    max_rows: int,
    seconds: float,
    settings: dict[str, int],
) -> WorkedSolution:
    """Bounds or an estimate. `settings` are those that were given of up_to, samples and seed."""
    answer: list[Block]
    listed: Steps | None
    if method == SAMPLING:
        samples, seed = settings.get("samples", 100), settings.get("seed", 0)
        drawn = approximation.monte_carlo(
            system, samples=samples, seed=seed, steps=True, max_seconds=seconds
        )
        listed, answer = drawn.steps, [f"{label}: {text}" for label, text in drawn.rows()[1:]]
    else:
        up_to = settings.get("up_to", 2)
        found = approximation.approximate(
            system, method=method, up_to=up_to, exact=True, steps=True, max_seconds=seconds
        )
        lower, upper = arithmetic.shown(found.lower, -1), arithmetic.shown(found.upper, 1)
        listed, answer = found.steps, [["R is at least ", lower, " and at most ", upper, "."]]
    assert listed is not None
    if listed.omitted or len(listed.steps) > max_rows:
        most = min(max_rows, len(listed.steps))
        limit = Limit("max_rows" if most == max_rows else "steps", most)
        cause = f"its working has more than {most:,} rows"
        raise BudgetError(cause, "use a smaller system", limit=limit)
    tables = _Tables(system, arithmetic)
    blocks = [IDEAS[method][1], *tables.components(), *tables.steps(listed.steps)]
    return WorkedSolution(method, [*blocks, Heading("Answer"), *answer], None, steps=listed.steps)


class _Tables:
    """The sections of a textbook solution. Each is a heading and a table."""

    def __init__(self, system: System, arithmetic: ExactArithmetic) -> None:
        self._system, self._arithmetic = system, arithmetic
        self._keys = {item: f"x{number}" for number, item in enumerate(system.components, 1)}

    def components(self, *, with_keys: bool = False) -> Iterator[Block]:
        rows: list[list[Text]] = [
            [
                key,
                component_name(self._system, item),
                self._arithmetic.shown(self._arithmetic.probability(item)),
            ]
            for item, key in self._keys.items()
        ]
        headings, first = ["Key", "Component", "Up with probability"], 0 if with_keys else 1
        yield from _section("Components", headings[first:], [row[first:] for row in rows])

    def steps(self, steps: Sequence[MethodStep], *, with_factors: bool = False) -> Iterator[Block]:
        """Each step as a sentence. `with_factors` adds a column whose product is R."""
        rows: list[list[Text]] = []
        for number, step in enumerate(steps, 1):
            value = "" if step.value is None else self._arithmetic.shown(step.value)
            sentence: Text = [f"{step.text} ", value, "."] if value else step.text
            rows.append([str(number), sentence, value if isinstance(step, FactorStep) else ""])
        width = 3 if with_factors else 2
        headings = ["No.", "Step", "Factor of R"]
        yield from _section("Steps", headings[:width], [row[:width] for row in rows])

    def events(self, found: Enumeration, states: States) -> Iterator[Block]:
        """The event table, from all up to all down, with the last component changing fastest."""
        rows: list[list[Text]] = []
        shares: list[Exact | None] = []
        columns = range(states.size)
        for failed in sorted(range(len(found.table)), key=lambda x: [x >> i & 1 for i in columns]):
            chance = states.probability([Product(states.everything ^ failed, failed)])
            works = found.table[failed]
            shares.append(chance if works else None)
            rows.append(
                [
                    *(str(len(rows) + 1), *("10"[failed >> i & 1] for i in columns)),
                    *("works" if works else "fails", self._arithmetic.shown(chance)),
                ]
            )
        headings = ["Event", *self._keys.values(), "System", "Probability"]
        yield from self._summed("Event table", headings, rows, shares)
        yield f"The system works in {sum(found.table):,} of the {counted(len(rows), 'event')}."

    def terms(self, steps: Sequence[MethodStep], method: str) -> Iterator[Block]:
        """The minimal sets, and the terms that are made from them."""
        kind = "cut" if method == "cut-sets" else "tie"
        found = sorted((step.members for step in steps if isinstance(step, SetStep)), key=len)
        sets = {f"{kind[0].upper()}{number}": members for number, members in enumerate(found, 1)}
        listed = [[name, self._listed(members)] for name, members in sets.items()]
        yield from _section(f"Minimal {kind} sets", ["Set", "Components"], listed)

        terms = [step for step in steps if isinstance(step, TermStep)]
        rows: list[list[Text]] = []
        for term in terms:
            members = term.down if kind == "cut" else term.up
            within = [name for name, own in sets.items() if set(own) <= set(members)]
            row: list[Text] = [", ".join(within), self._listed(members)]
            row.append(
                self._listed(term.down) if method == "disjoint-products" else f"{term.times:+}"
            )
            rows.append([*row, self._arithmetic.shown(term.value)])
        headings = {
            "tie-sets": ["Sets within it", "All up", "Coefficient"],
            "cut-sets": ["Sets within it", "All down", "Coefficient"],
            "disjoint-products": ["Tie set", "Up", "Down"],
        }[method]
        yield from self._summed("Terms", [*headings, "Term"], rows, [x.value for x in terms])
        if kind == "cut":
            yield "The sum is the probability that some cut set is down: the unreliability."

    def nodes(self, found: StructureFunction) -> Iterator[Block]:
        """A diagram's nodes from the bottom up, so that each value follows from those before it."""
        names = {TRUE: "works", FALSE: "fails"}
        chances = {TRUE: self._arithmetic.exact(1), FALSE: self._arithmetic.exact(0)}
        rows: list[list[Text]] = []
        for node in reversed(nodes(found.function)[1]):
            item = found.variables[node.variable]
            p = self._arithmetic.probability(item)
            chance = self._arithmetic.exact(p * chances[node.up] + (1 - p) * chances[node.down])
            names[node.number], chances[node.number] = f"B{len(rows) + 1}", chance
            children = names[node.down], names[node.up]
            name = component_name(self._system, item)
            rows.append([names[node.number], name, *children, self._arithmetic.shown(chance)])
        yield from _section("The diagram", ["Node", "Decides", "If down", "If up", "Value"], rows)
        if rows:
            yield (
                "A node's value is p × the value if up + (1 − p) × the value if down, where "
                "'works' is 1 and 'fails' is 0. The last node is the root, and its value is R."
            )

    def _summed(
        self, title: str, headings: list[str], rows: list[list[Text]], shares: list[Exact | None]
    ) -> Iterator[Block]:
        """A section with a running total of `shares`, unless formulas would bury its rows."""
        if self._arithmetic.are_formulas:
            return _section(title, headings, rows)
        total = self._arithmetic.exact(0)
        for row, share in zip(rows, shares, strict=True):
            total += self._arithmetic.exact(share or 0)
            row.append("" if share is None else self._arithmetic.shown(total))
        return _section(title, [*headings, "Sum so far"], rows)

    def _listed(self, components: Iterable[Component]) -> str:
        return " ".join(self._keys[item] for item in components) or "none"


def _section(
    title: str, headings: Sequence[str], rows: Sequence[Sequence[Text]]
) -> Iterator[Block]:
    yield Heading(title)
    yield Table(headings, rows) if rows else "There is nothing to list."
