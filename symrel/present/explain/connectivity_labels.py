"""A network's states in the notation of Herrmann's thesis, extended where ours hold more.

A label is a list of lines. Each notation that is used adds its meaning to the legend.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from symrel.engine import (
    FAILED,
    NEVER,
    REACHED,
    AtRisk,
    BlockGoal,
    Blocks,
    DistanceTable,
    Goal,
    Goals,
    IndexedGraph,
    ManyToManyGoal,
    Outcome,
    PathGoal,
    Paths,
    Scene,
    Senders,
    Several,
    Tally,
    Trace,
    lead,
)
from symrel.model.connectivity import ConnectivitySystem
from symrel.present.explain.labels import VertexLabels, braced, state_labels
from symrel.support.text import decimal_text

_MEANINGS = {
    "blocks": "A state splits the frontier into blocks, such as [u, v]* [w]. The vertices of a "
    "block are connected by what has been found to work. A star marks a block.",
    "no block": "A frontier vertex that is in no block has failed.",
    "counts": "[w](2 of X) is a block that holds 2 members of X, counting those that have left the "
    "frontier. 'X needs 1' is what the marked blocks must still gather. What cannot change the "
    "outcome is taken off these numbers, so that more states merge.",
    "paths": "A state is a pair (VS, CI). VS is the frontier vertices that have been reached. CI "
    "is the conditions: (u, v) is a working path from u to v, of use if u is reached later.",
    "delays": "With a deadline, (v, 3) in VS says that a message can leave v at time 3, and "
    "(u, v, 2) in CI that it can leave v 2 after leaving u. Paths that cannot help in time are "
    "dropped.",
    "undecided": "A vertex may be on the frontier before its own level. Until then, paths start "
    "and end there but do not pass through it, and it counts as a target only once it works.",
    "closed": "Once a vertex has no link left that leads onward, it drops out of VS and ends no "
    "condition. Once it has none that leads to it, it starts no condition.",
    "failed": "'failed' lists the frontier vertices that have failed.",
    "lost": "'lost' lists the frontier vertices that have failed, or cannot help in time.",
    "implied": "A target on the frontier that is not in VS has still to be reached.",
    "via": "Each set after 'via' stands for a target that has been on the frontier and has still "
    "to be reached. It is reached as soon as any vertex of the set is. A target that cannot "
    "change the outcome is dropped.",
    "timed via": "Each set after 'via' stands for a target that has been on the frontier and has "
    "still to be reached in time. (u, 2) says that a message arrives there 2 after leaving u; at "
    "u itself that is 0 less u's delay. A target that cannot change the outcome is dropped.",
    "needs": "'X needs 2' asks for 2 more, among the sets after 'via' and the members yet to come. "
    "Targets are merged or counted off early where that cannot change the outcome.",
    "senders": "Each source has its own view, which follows 'from'. Sources with the same view are "
    "counted together, up to as many as are still needed. 'served' counts those that have reached "
    "their targets. 'later sources' are those not yet on the frontier.",
}


class Legend:
    """The goals in words, the names of their groups, and the notations that labels have used."""

    def __init__(
        self, system: ConnectivitySystem, graph: IndexedGraph, goals: Goals, names: Sequence[str]
    ) -> None:
        self._system, self._graph, self._goals, self._names = system, graph, goals, names
        self._used: set[str] = set()
        # Equal groups of one side share a name.
        sources = {id(group) for clause in graph.clauses for group in clause.sources}
        keys = [(id(g) in sources, g.need, frozenset(g.weights)) for g in goals.groups]
        named = [keys[tally.place] for goal in goals.goals for tally in _named_in(goal)]
        self._groups: dict[int, str] = {}
        for place, key in enumerate(keys):
            side = list(dict.fromkeys(other for other in named if other[0] == key[0]))
            if key in side:
                self._groups[place] = "TS"[key[0]] + (f"{side.index(key) + 1}" if side[1:] else "")

    def use(self, notation: str) -> None:
        """Have the legend explain one of `_MEANINGS`."""
        self._used.add(notation)

    def group(self, tally: Tally) -> str:
        return self._groups[tally.place]

    def points(self) -> list[str]:
        goals = list(map(self._goal, self._goals.goals))
        if goals[1:]:
            goals = [f"Goal G{number}: {text}" for number, text in enumerate(goals, 1)]
            goals.insert(0, "Several goals must all be met, and a state has a part for each.")
        else:
            goals = [f"The goal: {goals[0]}"]
        return goals + [text for notation, text in _MEANINGS.items() if notation in self._used]

    def _goal(self, goal: Goal) -> str:
        if isinstance(goal, ManyToManyGoal):
            sources, targets = self._quorums(goal.sources), self._quorums(goal.each.quorums)
            return f"{sources} must each reach {targets}{self._deadline(goal.each)}."
        if isinstance(goal, PathGoal):
            several = len(self._goals.groups[goal.sources.place].weights) > 1
            start = "any of " * several + self._members(goal.sources)
            text = f"from {start}, reach {self._quorums(goal.quorums)}{self._deadline(goal)}"
            return text + (", following every link backwards." if goal.backwards else ".")
        if goal.anchors:
            anchors = self._members(goal.anchors)
            holds = f", which must also hold {self._quorums(goal.quorums)}" * bool(goal.quorums)
            return (
                f"all of {anchors} must come into one block{holds}. A block is marked if it holds "
                f"any of {anchors}, on the frontier or behind it. A marked block that leaves the "
                "frontier too soon is a failure."
            )
        return (
            f"a block is marked once it holds {self._quorums(goal.triggers)}. Between them, the "
            f"marked blocks must hold {self._quorums(goal.quorums)}."
        )

    def _quorums(self, tallies: Sequence[Tally]) -> str:
        def quorum(tally: Tally) -> str:
            need = "all" if self._goals.groups[tally.place].spare == 0 else tally.need
            return f"{need} of {self.group(tally)} = {self._members(tally)}"

        return " and ".join(map(quorum, tallies))

    def _members(self, tally: Tally) -> str:
        return braced(self._names[v] for v in sorted(self._goals.groups[tally.place].weights))

    def _deadline(self, goal: PathGoal) -> str:
        if not goal.timing:
            return ""
        pairs = zip(self._graph.clauses, self._system.clauses, strict=True)
        deadline = next(given.deadline for own, given in pairs if own.timing is goal.timing)
        assert deadline
        return f" within {deadline.describe()}"


def _named_in(goal: Goal) -> tuple[Tally, ...]:
    """The groups that a goal's labels refer to by a name, such as T or S2."""
    if isinstance(goal, BlockGoal):
        return goal.quorums + goal.triggers
    return goal.sources + goal.each.quorums if isinstance(goal, ManyToManyGoal) else goal.quorums


@state_labels.register(ConnectivitySystem)
class ConnectivityLabels(VertexLabels):
    def __init__(self, system: ConnectivitySystem, trace: Trace) -> None:
        super().__init__(system, trace)
        assert trace.graph
        assert trace.goals
        self._graph, self._goals = trace.graph, trace.goals
        self._legend = Legend(system, trace.graph, trace.goals, self._names)
        # The thesis lists no targets, which is right only while the frontier tells all about them.
        self._lists_targets = {
            goal
            for level in trace.levels
            for state in level.states
            for goal, part in zip(self._goals.goals, _parts(state), strict=True)
            if isinstance(goal, PathGoal)
            and part is not Outcome.WORKS
            and not self._implies_targets(goal, part, level.scene)
        }

    def _notation(self) -> list[str]:
        return self._legend.points()

    def _label(self, state: Any, scene: Scene) -> list[str]:
        lines, parts = [], _parts(state)
        for number, (goal, part) in enumerate(zip(self._goals.goals, parts, strict=True), 1):
            own = ["met"] if part is Outcome.WORKS else list(self._lines(goal, part, scene))
            lines += [f"G{number}: {own[0]}", *own[1:]] if parts[1:] else own
        return lines

    def _lines(self, goal: Goal, state: Any, scene: Scene) -> Iterator[str]:
        if isinstance(goal, BlockGoal):
            yield from self._blocks(goal, state, scene)
        elif isinstance(goal, ManyToManyGoal):
            yield from self._senders(goal, state, scene)
        else:
            yield from self._paths(goal, state, scene, goal in self._lists_targets)

    def _blocks(self, goal: BlockGoal, state: Blocks, scene: Scene) -> Iterator[str]:
        self._legend.use("blocks")
        blocks = []
        for label in dict.fromkeys(state.labels[slot] for slot in _slots(scene)):
            if label == FAILED:
                self._legend.use("no block")
                continue
            members = self._named(scene, (s for s in _slots(scene) if state.labels[s] == label))
            counts = zip(goal.quorums + goal.triggers, state.held, strict=True)
            held = [f"{n[label]} of {self._legend.group(group)}" for group, n in counts if n[label]]
            mark = "*" * (label in state.marked)
            blocks.append(f"[{', '.join(members)}]{mark}" + f"({', '.join(held)})" * bool(held))
        yield " ".join(blocks) or "[]"
        if goal.quorums:
            self._legend.use("counts")
        for quorum, need in zip(goal.quorums, state.needs, strict=True):
            yield f"{self._legend.group(quorum)} " + (f"needs {need}" if need else "met")

    def _paths(
        self, goal: PathGoal, state: Paths | DistanceTable, scene: Scene, lists_targets: bool
    ) -> Iterator[str]:
        self._legend.use("paths")
        if not scene.decided.issuperset(scene.frontier):
            self._legend.use("undecided")
        if scene.closed.intersection(scene.frontier):
            self._legend.use("closed")
        is_timed = isinstance(state, DistanceTable)
        reached, conditions, lost, quorums = (
            self._of_table(goal, state, scene)
            if isinstance(state, DistanceTable)
            else self._of_paths(state, scene)
        )
        yield f"({braced(reached)}, {braced(conditions)})"
        if lost := [slot for slot in lost if scene.frontier[slot] not in scene.closed]:
            self._legend.use("lost" if is_timed else "failed")
            yield f"{'lost' if is_timed else 'failed'} {braced(self._named(scene, lost))}"
        if not lists_targets:
            self._legend.use("implied")
            return
        self._legend.use("timed via" if is_timed else "via")
        for quorum, (need, targets) in zip(goal.quorums, quorums, strict=True):
            name, via = self._legend.group(quorum), f" via {' '.join(targets)}" * bool(targets)
            if not quorum.every:
                self._legend.use("needs")
                yield f"{name} needs {need}{via}" if need > 0 else f"{name} met"
            elif via:
                yield name + via

    def _of_paths(
        self, state: Paths, scene: Scene
    ) -> tuple[list[str], list[str], list[int], list[tuple[int, list[str]]]]:
        """The reached vertices, the conditions, the failed slots, and each quorum's remainder."""
        slots, leads = _slots(scene), state.frontier

        def via(target: int) -> str:
            return braced(self._named(scene, (slot for slot in slots if target & lead(slot))))

        pairs = [(u, v) for u in slots for v in slots if u != v and leads[v] & lead(u)]
        return (
            self._named(scene, (slot for slot in slots if leads[slot] == REACHED)),
            [f"({', '.join(self._named(scene, pair))})" for pair in pairs],
            [slot for slot in slots if not leads[slot]],
            [
                (need - group.count(REACHED), sorted(via(x) for x in group if x != REACHED))
                for need, group in zip(state.needs, state.targets, strict=True)
            ],
        )

    def _of_table(
        self, goal: PathGoal, state: DistanceTable, scene: Scene
    ) -> tuple[list[str], list[str], list[int], list[tuple[int, list[str]]]]:
        """As `_of_paths`, with delays. Each is shown up to the moment of leaving its vertex.

        The engine's own figures include each vertex's handicap, which is taken off here.
        """
        assert goal.timing
        self._legend.use("delays")
        metric, slots = self._graph.metrics[goal.timing.metric], _slots(scene)
        handicap = [self._graph.handicaps[v][goal.timing.metric] for v in scene.frontier]
        columns = state.frontier

        def entry(length: int, *ends: int) -> str:
            return f"({', '.join(self._named(scene, ends))}, {decimal_text(length * metric.unit)})"

        def via(target: tuple[int, ...]) -> str:
            ways = (u for u in slots if target[u + 1] < NEVER)
            return braced(entry(target[u + 1] + handicap[u] - metric.excess, u) for u in ways)

        def is_lost(slot: int) -> bool:
            others = [*columns, *(target for group in state.targets for target in group)]
            return min(*columns[slot], *(column[slot + 1] for column in others)) >= NEVER

        pairs = [(u, v) for u in slots for v in slots if u != v and columns[v][u + 1] < NEVER]
        pending = [[x for x in group if x[0] > state.floor] for group in state.targets]
        return (
            [entry(columns[v][0] - handicap[v], v) for v in slots if columns[v][0] < NEVER],
            [entry(columns[v][u + 1] + handicap[u] - handicap[v], u, v) for u, v in pairs],
            list(filter(is_lost, slots)),
            [
                (need - len(group) + len(left), sorted(map(via, left)))
                for need, group, left in zip(state.needs, state.targets, pending, strict=True)
            ],
        )

    def _senders(self, goal: ManyToManyGoal, state: Senders, scene: Scene) -> Iterator[str]:
        self._legend.use("senders")
        groups = list(map(self._legend.group, goal.sources))

        def seen(view: Paths | DistanceTable) -> str:
            return ", ".join(self._paths(goal.each, view, scene, lists_targets=True))

        def counts(numbers: Iterable[int]) -> str:
            return ", ".join(f"{n} of {group}" for n, group in zip(numbers, groups, strict=True))

        yield f"served {counts(map(len, state.served))}"
        for view, weights in state.views:
            yield f"from {counts(weights)}: {seen(view)}"
        if state.newcomer:
            yield f"from later sources: {seen(state.newcomer)}"

    def _implies_targets(self, goal: PathGoal, state: Paths | DistanceTable, scene: Scene) -> bool:
        """Whether what is left to reach is just the unreached targets on the frontier."""
        if isinstance(state, DistanceTable):
            return False
        for quorum, group in zip(goal.quorums, state.targets, strict=True):
            members = self._goals.groups[quorum.place].weights
            implied = {
                state.frontier[slot] if vertex in scene.decided else lead(slot)
                for slot, vertex in enumerate(scene.frontier)
                if vertex in members
            }
            if not quorum.every or _essential(implied) != _essential(group):
                return False
        return True


def _parts(state: Any) -> tuple[Any, ...]:
    """A state's part for each goal."""
    inner = state.inner if isinstance(state, AtRisk) else state
    return inner.parts if isinstance(inner, Several) else (inner,)


def _slots(scene: Scene) -> list[int]:
    """The frontier's slots, in the order in which the network lists their vertices."""
    return sorted(range(len(scene.frontier)), key=scene.frontier.__getitem__)


def _essential(targets: Iterable[int]) -> set[int]:
    """The pending targets that are not reached whenever another is."""
    pending = set(targets) - {REACHED}
    return {x for x in pending if not any(y != x and y & x == y for y in pending)}
