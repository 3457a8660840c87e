"""The steps that a textbook method reports, laid out as a textbook would."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from symrel.analysis import approximation
from symrel.analysis.textbook import EXACT_METHODS, Steps, reliability_of
from symrel.errors import BudgetError, InapplicableError, InputError
from symrel.methods.enumeration import Enumeration
from symrel.methods.states import Product, States
from symrel.methods.work import FactorStep, MethodStep, SetStep, SolvedStep, TermStep, Work
from symrel.model.components import Component
from symrel.model.numbers import Exact
from symrel.model.system import System, component_name
from symrel.present.explain.ideas import IDEAS
from symrel.present.explain.solution import Solution, conclusion
from symrel.present.explain.values import Values, added_up
from symrel.support.document import Block, Heading, Table, Text
from symrel.support.text import counted
from symrel.symbolic.manager import FALSE, TRUE, nodes
from symrel.symbolic.structure import StructureFunction

SAMPLING = "monte-carlo"


def by_textbook(
    system: System, method: str, values: Values, max_rows: int, seconds: float
) -> Solution:
    work = Work(seconds, listed=max_rows, in_full=True)
    try:
        found = EXACT_METHODS[method](system, work)
    except InapplicableError as error:
        raise InputError(f"{method} does not apply: {error}", "choose another method") from None
    works, tables = values.tidied(reliability_of(found)), _Tables(system, values)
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
    cases = [values.shown(step.value) for step in work.steps if isinstance(step, SolvedStep)]
    blocks += conclusion(values, works, added_up(cases, values.shown(works)))
    return Solution(method, blocks, works, steps=work.steps)


def by_approximating(
    system: System,
    method: str,
    values: Values,
    max_rows: int,
    seconds: float,
    settings: dict[str, int],
) -> Solution:
    """`settings` go to `approximate` or `monte_carlo`."""
    answer: list[Block]
    working: Steps | None
    if method == SAMPLING:
        samples, seed = settings.get("samples", 100), settings.get("seed", 0)
        drawn = approximation.monte_carlo(
            system, samples=samples, seed=seed, steps=True, max_seconds=seconds
        )
        working, answer = drawn.steps, [f"{label}: {text}" for label, text in drawn.rows()[1:]]
    else:
        up_to = settings.get("up_to", 2)
        found = approximation.approximate(
            system, method=method, up_to=up_to, exact=True, steps=True, max_seconds=seconds
        )
        lower, upper = values.shown(found.lower, -1), values.shown(found.upper, 1)
        working, answer = found.steps, [["R is at least ", lower, " and at most ", upper, "."]]
    assert working is not None
    if working.omitted or len(working.steps) > max_rows:
        raise BudgetError(f"its working has more than {min(max_rows, len(working.steps)):,} rows")
    tables = _Tables(system, values)
    blocks = [IDEAS[method][1], *tables.components(), *tables.steps(working.steps)]
    return Solution(method, [*blocks, Heading("Answer"), *answer], None, steps=working.steps)


class _Tables:
    def __init__(self, system: System, values: Values) -> None:
        self._system, self._values = system, values
        self._keys = {item: f"x{number}" for number, item in enumerate(system.components, 1)}

    def components(self, *, with_keys: bool = False) -> Iterator[Block]:
        rows: list[list[Text]] = [
            [key, component_name(self._system, item), self._values.shown(self._values.works(item))]
            for item, key in self._keys.items()
        ]
        headings, first = ["Key", "Component", "Up with probability"], 0 if with_keys else 1
        yield from _section("Components", headings[first:], [row[first:] for row in rows])

    def steps(self, steps: Sequence[MethodStep], *, with_factors: bool = False) -> Iterator[Block]:
        """Each step as a sentence. `with_factors` adds a column whose product is R."""
        rows: list[list[Text]] = []
        for number, step in enumerate(steps, 1):
            value = "" if step.value is None else self._values.shown(step.value)
            sentence: Text = [f"{step.text} ", value, "."] if value else step.text
            rows.append([str(number), sentence, value if isinstance(step, FactorStep) else ""])
        width = 3 if with_factors else 2
        headings = ["No.", "Step", "Factor of R"]
        yield from _section("Steps", headings[:width], [row[:width] for row in rows])

    def events(self, found: Enumeration, states: States) -> Iterator[Block]:
        """From all up to all down, with the last component changing fastest."""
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
                    *("works" if works else "fails", self._values.shown(chance)),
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
            rows.append([*row, self._values.shown(term.value)])
        headings = {
            "tie-sets": ["Sets within it", "All up", "Coefficient"],
            "cut-sets": ["Sets within it", "All down", "Coefficient"],
            "disjoint-products": ["Tie set", "Up", "Down"],
        }[method]
        yield from self._summed("Terms", [*headings, "Term"], rows, [x.value for x in terms])
        if kind == "cut":
            yield "The sum is the probability that some cut set is down: the unreliability."

    def nodes(self, found: StructureFunction) -> Iterator[Block]:
        """From the bottom up, so that each value follows from those before it."""
        names = {TRUE: "works", FALSE: "fails"}
        chances = {TRUE: self._values.tidied(1), FALSE: self._values.tidied(0)}
        rows: list[list[Text]] = []
        for node in reversed(nodes(found.function)[1]):
            item = found.variables[node.variable]
            p = self._values.works(item)
            chance = self._values.tidied(p * chances[node.up] + (1 - p) * chances[node.down])
            names[node.number], chances[node.number] = f"B{len(rows) + 1}", chance
            children = names[node.down], names[node.up]
            name = component_name(self._system, item)
            rows.append([names[node.number], name, *children, self._values.shown(chance)])
        yield from _section("The diagram", ["Node", "Decides", "If down", "If up", "Value"], rows)
        if rows:
            yield (
                "A node's value is p × the value if up + (1 − p) × the value if down, where "
                "'works' is 1 and 'fails' is 0. The last node is the root, and its value is R."
            )

    def _summed(
        self, title: str, headings: list[str], rows: list[list[Text]], shares: list[Exact | None]
    ) -> Iterator[Block]:
        """With a running total of numbers. One of formulas would bury the rows."""
        if self._values.are_formulas:
            return _section(title, headings, rows)
        total = self._values.tidied(0)
        for row, share in zip(rows, shares, strict=True):
            total += self._values.tidied(share or 0)
            row.append("" if share is None else self._values.shown(total))
        return _section(title, [*headings, "Sum so far"], rows)

    def _listed(self, components: Iterable[Component]) -> str:
        return " ".join(self._keys[item] for item in components) or "none"


def _section(
    title: str, headings: Sequence[str], rows: Sequence[Sequence[Text]]
) -> Iterator[Block]:
    yield Heading(title)
    yield Table(headings, rows) if rows else "There is nothing to list."
