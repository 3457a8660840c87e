"""Three ways to build a system's BDD: by factoring, from minimal sets, and by graph traversal.

They are those of L. I. Tantsiura, "Computer network reliability analysis based on binary decision
diagram". A reduced ordered diagram is unique, so in one manager they all end at the same node.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import NamedTuple, TypeAlias

from symrel.methods.minimal_sets import SetSearch
from symrel.methods.states import States, bits
from symrel.methods.work import MethodStep, Node, Work
from symrel.model.components import Link, Vertex
from symrel.model.connectivity import ConnectivitySystem
from symrel.model.kinds import require_kind, require_monotone
from symrel.model.numbers import Exact
from symrel.model.requirements import Clause, Quorum, members_of
from symrel.model.system import System, component_name
from symrel.model.ticks import Ticks
from symrel.support.text import counted, printable
from symrel.symbolic import sums
from symrel.symbolic.builder import Variables
from symrel.symbolic.manager import Function
from symrel.symbolic.structure import StructureFunction, structure_of

Construction: TypeAlias = Callable[[Variables, Work], Function]


def build(construction: Construction, system: System, work: Work) -> StructureFunction:
    """The system's structure function by one of the constructions below."""
    variables = Variables(system, work.run)
    with variables.limited():
        return structure_of(variables, construction(variables, work))


def by_factoring(variables: Variables, work: Work) -> Function:
    """Contract or delete one component after another, until the rest no longer matter."""
    system, manager = variables.system, variables.manager
    require_monotone(system, "skipping the components that no longer matter")
    states, order = States(system, work), list(variables.of)
    bit = {item: 1 << i for i, item in enumerate(system.components)}

    def branches(case: tuple[int, int]) -> list[tuple[int, int]]:
        up, down = case
        if not states.works(down) or states.works(states.everything ^ up):
            return []
        pivot = bit[order[(up | down).bit_count()]]
        return [(up | pivot, down), (up, down | pivot)]

    def step(up: int, down: int, works: bool) -> MethodStep:
        outcome = "works" if works else "fails"
        return MethodStep(
            f"up: {states.names(up)}; down: {states.names(down)}; the system {outcome}"
        )

    def combine(case: tuple[int, int], children: list[Function]) -> Function:
        up, down = case
        if children:
            return manager.ite(variables.of[order[(up | down).bit_count()]], *children)
        work.note(step, up, down, works := states.works(down))
        return manager.true if works else manager.false

    return _fold(work.walk("Factoring", (0, 0), branches, 3 * states.search_cost), combine)


def from_paths(variables: Variables, work: Work) -> Function:
    """Some minimal path works."""
    return _some_path(variables, SetSearch(States(variables.system, work), cuts=False), work)


def from_cuts(variables: Variables, work: Work) -> Function:
    """Every minimal cut has a working component."""
    return _no_cut(variables, SetSearch(States(variables.system, work), cuts=True), work)


def subset_bounds(system: System, work: Work, up_to: int) -> tuple[Exact, Exact]:
    """Bounds from the minimal cuts of at most `up_to` components, and the paths that found them.

    Leaving cuts out overstates the reliability, and leaving paths out understates it. These two
    subsets settle every state with at most `up_to` failures, and many others.
    """
    variables, states = Variables(system, work.run), States(system, work)
    cuts = SetSearch(states, cuts=True, max_size=up_to)

    def paths() -> Iterator[int]:
        for path in cuts.opposites:
            work.note(lambda members: MethodStep(f"minimal tie set: {states.names(members)}"), path)
            yield path

    with variables.limited():
        upper = _no_cut(variables, cuts, work)
        lower = _some_path(variables, paths(), work)
    least, most = sums.probabilities([lower, upper], variables.components, system, work.run)
    return least, most


def _members(variables: Variables, mask: int) -> list[Function]:
    return [variables.of[variables.system.components[bit.bit_length() - 1]] for bit in bits(mask)]


def _some_path(variables: Variables, paths: Iterable[int], work: Work) -> Function:
    function = variables.manager.false
    for path in paths:
        work.run.check()
        function |= variables.all(_members(variables, path))
        work.note(_size_step, "OR the AND of that tie set", function)
    return function


def _no_cut(variables: Variables, cuts: Iterable[int], work: Work) -> Function:
    function = variables.manager.true
    for cut in cuts:
        function &= variables.any(_members(variables, cut))
        work.note(_size_step, "AND the OR of that cut set", function)
    return function


class _Visit(NamedTuple):
    vertex: Hashable
    link: Link | None
    """The link by which the walk came; None at the source."""
    visited: frozenset[Hashable]
    length: int


def by_traversal(variables: Variables, work: Work) -> Function:
    """Walk every loop-free route: AND along a route, and OR where routes part."""
    system = require_kind(variables.system, ConnectivitySystem, "walking every route")
    manager, up = variables.manager, variables.up
    exits: dict[Hashable, list[tuple[Link, Hashable]]] = defaultdict(list)
    for link in system.links:
        for tail, head in link.ways:
            exits[tail].append((link, head))
    walks = sum(len(members_of(c.sources)) * len(members_of(c.targets)) for c in system.clauses)

    def reaches(source: Hashable, target: Hashable, clause: Clause) -> Function:
        lengths, at_most = _lengths(system, clause)

        def branches(visit: _Visit) -> list[_Visit]:
            vertex, link, visited, length = visit
            length += lengths[Vertex(vertex)] if link else 0
            return [
                _Visit(head, onward, visited | {head}, length + lengths[onward])
                for onward, head in (exits[vertex] if vertex != target else ())
                if head not in visited and length + lengths[onward] <= at_most
            ]

        def step(visit: _Visit, function: Function) -> MethodStep:
            start = component_name(system, visit.link or Vertex(source))
            return _size_step(
                f"from {start} to {printable(system.names.display(target))}", function
            )

        def combine(visit: _Visit, children: list[Function]) -> Function:
            function = manager.true if visit.vertex == target else variables.any(children)
            function &= up[Vertex(visit.vertex)] & (up[visit.link] if visit.link else manager.true)
            work.note(step, visit, function)
            return function

        root = _Visit(source, None, frozenset([source]), 0)
        cost = walks * (60 + len(system.vertices) // 10)
        return _fold(work.walk("Walking every route", root, branches, cost), combine)

    def quorums(groups: Iterable[Quorum], holds: Mapping[Hashable, Function]) -> Function:
        return variables.all(
            _at_least(variables, group.need, [holds[name] for name in group.members], work)
            for group in groups
        )

    def served(source: Hashable, clause: Clause) -> Function:
        reached = {target: reaches(source, target, clause) for target in members_of(clause.targets)}
        return quorums(clause.targets, reached)

    return variables.all(
        quorums(clause.sources, {name: served(name, clause) for name in members_of(clause.sources)})
        for clause in system.clauses
    )


def _lengths(system: ConnectivitySystem, clause: Clause) -> tuple[Mapping[Link | Vertex, int], int]:
    """The length of each link and vertex, and the greatest length that a route may have."""
    if clause.deadline is None:
        return defaultdict(int), 0
    ticks = Ticks(system.lengths(in_hops=clause.deadline.in_hops))
    return ticks.of, ticks.within(clause.deadline.at_most)


def _at_least(variables: Variables, need: int, conditions: list[Function], work: Work) -> Function:
    missing_at_most = [variables.manager.true] * (len(conditions) - need + 1)
    for condition in conditions:
        work.run.check()
        fewer = [variables.manager.false, *missing_at_most]
        missing_at_most = [condition & now | fewer[i] for i, now in enumerate(missing_at_most)]
    return missing_at_most[-1]


def _fold(
    tree: Iterable[tuple[Node, int]], combine: Callable[[Node, list[Function]], Function]
) -> Function:
    """Combine each node with its children's functions, as a recursion would but at any depth."""
    unfinished: list[tuple[Node, int, list[Function]]] = []
    for node, children in tree:
        unfinished.append((node, children, []))
        while unfinished and len(unfinished[-1][2]) == unfinished[-1][1]:
            finished, _, functions = unfinished.pop()
            function = combine(finished, functions)
            if unfinished:
                unfinished[-1][2].append(function)
    return function


def _size_step(text: str, function: Function) -> MethodStep:
    return MethodStep(f"{text}: {counted(len(function), 'node')}")
