"""A network's states in the notation of Herrmann's thesis, extended where ours hold more.

A label is a list of lines. Each notation that is used adds its meaning to the legend.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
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
from symrel.model.system import System
from symrel.present.explain.legend import Legend
from symrel.present.explain.names import braced, short_name, vertex_names
from symrel.support.text import decimal_text


class NetworkLabels:
    def __init__(self, system: System, trace: Trace) -> None:
        assert trace.core
        assert trace.goals
        self._system, self._core, self._goals = system, trace.core, trace.goals
        names = vertex_names(system)
        self.names = [names[name] for (name,) in trace.core.names]
        self._legend = Legend(system, trace.core, trace.goals, self.names)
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

    def legend(self) -> list[str]:
        """For the labels that have been made."""
        return self._legend.points()

    def frontier(self, scene: Scene) -> list[str]:
        return [self.names[vertex] for vertex in sorted(scene.frontier)]

    def label(self, state: Any, scene: Scene) -> list[str]:
        lines, parts = [], _parts(state)
        for number, (goal, part) in enumerate(zip(self._goals.goals, parts, strict=True), 1):
            own = ["met"] if part is Outcome.WORKS else list(self._lines(goal, part, scene))
            lines += [f"G{number}: {own[0]}", *own[1:]] if parts[1:] else own
        if isinstance(state, AtRisk) and state.struck:
            self._legend.use("struck")
            struck = (risk for flag, risk in scene.risks if flag in state.struck)
            lines.append(f"struck {braced(short_name(self._system, risk) for risk in struck)}")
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
            held = [f"{n[label]} of {self._group(group)}" for group, n in counts if n[label]]
            mark = "*" * (label in state.marked)
            blocks.append(f"[{', '.join(members)}]{mark}" + f"({', '.join(held)})" * bool(held))
        yield " ".join(blocks) or "[]"
        if goal.quorums:
            self._legend.use("counts")
        for quorum, need in zip(goal.quorums, state.needs, strict=True):
            yield f"{self._group(quorum)} " + (f"needs {need}" if need else "met")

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
            name, via = self._group(quorum), f" via {' '.join(targets)}" * bool(targets)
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
        """The same with delays. Handicaps come off, so that each runs to leaving its vertex."""
        assert goal.timing
        self._legend.use("delays")
        metric, slots = self._core.metrics[goal.timing.metric], _slots(scene)
        handicap = [self._core.handicaps[v][goal.timing.metric] for v in scene.frontier]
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
        groups = list(map(self._group, goal.sources))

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
            if not quorum.every or _least(implied) != _least(group):
                return False
        return True

    def _group(self, tally: Tally) -> str:
        return self._legend.group(tally)

    def _named(self, scene: Scene, slots: Iterable[int]) -> list[str]:
        return [self.names[scene.frontier[slot]] for slot in slots]


def _parts(state: Any) -> tuple[Any, ...]:
    """The state of each goal."""
    inner = state.inner if isinstance(state, AtRisk) else state
    return inner.parts if isinstance(inner, Several) else (inner,)


def _slots(scene: Scene) -> list[int]:
    """In the order in which their vertices are listed."""
    return sorted(range(len(scene.frontier)), key=scene.frontier.__getitem__)


def _least(targets: Iterable[int]) -> set[int]:
    """The pending targets that are not reached whenever another is."""
    pending = set(targets) - {REACHED}
    return {x for x in pending if not any(y != x and y & x == y for y in pending)}
