"""How to read the labels of a network's states: its goals, their groups, and the notation."""

from __future__ import annotations

from collections.abc import Sequence

from symrel.engine import BlockGoal, Goal, Goals, IndexedGraph, ManyToManyGoal, PathGoal, Tally
from symrel.model.system import System
from symrel.present.explain.names import braced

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
    "struck": "'struck' lists the shared risks that have struck and still have members to come.",
}


class Legend:
    def __init__(
        self, system: System, core: IndexedGraph, goals: Goals, names: Sequence[str]
    ) -> None:
        self._system, self._core, self._goals, self._names = system, core, goals, names
        self._used: set[str] = set()
        # Equal groups of one side share a name.
        sources = {id(group) for clause in core.clauses for group in clause.sources}
        keys = [(id(g) in sources, g.need, frozenset(g.weights)) for g in goals.groups]
        named = [keys[tally.place] for goal in goals.goals for tally in _named_in(goal)]
        self._groups: dict[int, str] = {}
        for place, key in enumerate(keys):
            side = list(dict.fromkeys(other for other in named if other[0] == key[0]))
            if key in side:
                self._groups[place] = "TS"[key[0]] + (f"{side.index(key) + 1}" if side[1:] else "")

    def use(self, notation: str) -> None:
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
        pairs = zip(self._core.clauses, self._system.clauses, strict=True)
        deadline = next(given.deadline for own, given in pairs if own.timing is goal.timing)
        assert deadline
        return f" within {deadline.describe()}"


def _named_in(goal: Goal) -> tuple[Tally, ...]:
    if isinstance(goal, BlockGoal):
        return goal.quorums + goal.triggers
    return goal.sources + goal.each.quorums if isinstance(goal, ManyToManyGoal) else goal.quorums
