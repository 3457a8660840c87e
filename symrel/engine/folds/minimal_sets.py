"""The minimal sets of components that force an outcome: paths for WORKS, cuts for FAILS."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from typing import Any

import numpy as np
from flint import fmpz_poly
from numpy.typing import NDArray

from symrel.engine.build.stored import StoredDiagram
from symrel.engine.folds import zdd
from symrel.engine.folds.zdd import EMPTY_SET, LEAF, NO_SET, Node
from symrel.engine.levels import Level, Outcome
from symrel.model.components import Component

# Plain Python gets through this many states in less time than Numba takes to load.
_MOST_PLAIN_STATES = 15_000
# Between batches the time and the memory are checked, and Python notices Ctrl-C.
_BATCH = 512
_PLAIN_ENTRY_BYTES, _COMPILED_ENTRY_BYTES = 200, 100
_NODE_BYTES = 200
_OUT_OF_REACH = 2**30


@dataclass(frozen=True)
class SetFamily:
    """A zero-suppressed diagram. Of its sets, only those of up to `most` components count."""

    components: tuple[Component, ...]
    """The component that each level decides."""
    nodes: list[Node]
    root: int
    most: int

    def __iter__(self) -> Iterator[frozenset[Component]]:
        """The sets, smallest first. The search enters only nodes with a set of the right size."""
        sizes = self._sizes
        for size in range(sizes[self.root].bit_length()):
            chosen: list[Component] = []
            pending = [(self.root, size)]
            while pending:
                node, missing = pending.pop()
                if not sizes[node] >> missing & 1:
                    continue
                del chosen[size - missing :]
                if not missing:
                    yield frozenset(chosen)
                    continue
                level, without, within = self.nodes[node]
                chosen.append(self.components[level])
                pending += [(without, missing), (within, missing - 1)]

    def holds(self, components: Collection[object]) -> bool:
        """Whether these components make up one of the sets."""
        node, found = self.root, 0
        while node > EMPTY_SET:
            level, without, within = self.nodes[node]
            taken = self.components[level] in components
            node, found = within if taken else without, found + taken
        return node == EMPTY_SET and found == len(components) <= self.most

    @cached_property
    def _sizes(self) -> list[int]:
        """For each node, bit k is set if it has a set of k components."""
        sizes, allowed = [0, 1], (2 << self.most) - 1
        for _, without, within in self.nodes[2:]:
            sizes.append((sizes[without] | sizes[within] << 1) & allowed)
        return sizes


def minimal_family(stored: StoredDiagram, outcome: Outcome, max_size: int | None) -> SetFamily:
    """The minimal sets whose working (for WORKS) or failing (for FAILS) forces the outcome."""
    components = stored.diagram.components
    most = len(components) if max_size is None else min(max_size, len(components))
    if not stored.levels:
        return SetFamily(
            (), [LEAF, LEAF], EMPTY_SET if stored.diagram.root == outcome else NO_SET, 0
        )

    useful = _useful_states(stored, outcome, most)
    compiled = sum(map(len, useful)) > _MOST_PLAIN_STATES
    tools = import_module("symrel.engine.folds.zdd_kernel") if compiled else zdd
    tables = tools.new_tables()
    entry_bytes = _COMPILED_ENTRY_BYTES if compiled else _PLAIN_ENTRY_BYTES

    families = np.zeros(2, np.int64)
    for index, level in stored.backwards("Finding minimal sets"):
        families[outcome] = EMPTY_SET
        left_out, taken = _branches(level, outcome)
        following, families = families, np.full(len(taken) + 2, NO_SET, np.int64)
        for start in range(0, len(useful[index]), _BATCH):
            stored.diagram.run.check()
            states = useful[index][start : start + _BATCH]
            children = following[left_out[states]], following[taken[states]]
            found = np.empty(len(states), np.int64)
            given = children if compiled else [child.tolist() for child in children]
            stored.allowance.require(entry_bytes * tools.add_states(tables, index, *given, found))
            families[states] = found
    root = int(families[0])
    nodes = tools.needed_nodes(tables, root)
    stored.allowance.keep(len(nodes) * (_NODE_BYTES + most // 8))
    return SetFamily(components, nodes, root if root <= EMPTY_SET else len(nodes) - 1, most)


def counts_by_size(stored: StoredDiagram, family: SetFamily) -> dict[int, int]:
    """How many sets have each size: the coefficients, with a factor x for each component taken."""
    by_level: list[list[int]] = [[] for _ in stored.levels]
    for node in range(EMPTY_SET + 1, len(family.nodes)):
        by_level[family.nodes[node][0]].append(node)
    none, ways = fmpz_poly(), {family.root: fmpz_poly([1])}
    for _, nodes in zip(stored.forwards("Counting"), by_level, strict=True):
        for node in nodes:
            _, without, within = family.nodes[node]
            here = ways.pop(node)
            if without != NO_SET:
                ways[without] = ways.get(without, none) + here
            ways[within] = ways.get(within, none) + here.truncate(family.most).left_shift(1)
        if nodes:
            stored.allowance.require(len(ways) * (100 + len(here) * (8 + here.height_bits() // 8)))
    counts = ways.get(EMPTY_SET, none).coeffs()
    return {size: int(count) for size, count in enumerate(counts) if count}


def _branches(level: Level, outcome: Outcome) -> tuple[NDArray[Any], NDArray[Any]]:
    """The children if the component is left out of the set, and if it is taken."""
    down, up = np.asarray(level.down), np.asarray(level.up)
    return (down, up) if outcome is Outcome.WORKS else (up, down)


def _useful_states(stored: StoredDiagram, outcome: Outcome, most: int) -> list[NDArray[Any]]:
    """Each level's states that lie on a way to the outcome which takes at most `most` components.

    Leaving out the others changes the family in larger sets only.
    """
    stored.allowance.keep(4 * stored.states + 48 * stored.widest)
    so_far = [np.zeros(1, np.int32)]
    for level in stored.forwards("Measuring"):
        fewest = np.full(level.next_width + 2, _OUT_OF_REACH, np.int32)
        for cost, children in enumerate(_branches(level, outcome)):
            np.minimum.at(fewest, children, so_far[-1] + cost)
        so_far.append(fewest[:-2])
    useful, to_come = [], so_far.pop()
    ends = np.full(2, _OUT_OF_REACH, np.int32)
    ends[outcome] = 0
    for _, level in stored.backwards("Measuring"):
        left_out, taken = _branches(level, outcome)
        to_come = np.concatenate([to_come, ends])
        to_come = np.minimum(to_come[left_out], to_come[taken] + 1)
        useful.append(np.flatnonzero(to_come <= most - so_far.pop()).astype(np.int32))
    return useful[::-1]
