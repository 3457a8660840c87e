"""The minimal solutions of a monotone function, on a zero-suppressed diagram that grows upwards.

A *node* stands for a family of sets. It is (level, without, within): the sets that lack the
level's component, and what is left of those that hold it. This file keeps to the part of Python
that Numba compiles, so that large diagrams run the same code with typed containers.
"""

from __future__ import annotations

from typing import Any, TypeAlias

NO_SET, EMPTY_SET = 0, 1
"""The nodes of the family with no set, and of the family whose only set is empty."""

LEAF = (2**31 - 1, NO_SET, NO_SET)
"""What those two hold: a level below all others."""

Node: TypeAlias = tuple[int, int, int]
Tables: TypeAlias = tuple[list[Node], dict[Node, int], dict[int, int]]
"""The nodes by number, the numbers by node, and the differences found so far."""

_UNKNOWN = -1


def new_tables() -> Tables:
    return [LEAF, LEAF], {}, {}


def add_states(tables: Tables, level: int, left_out: Any, taken: Any, families: Any) -> int:
    """Fill in each state's family from its children's; return how many entries the tables hold.

    A minimal set holds the component if the rest of it is minimal given the component, and not
    minimal without it. So `within` is the difference of the two children's families.
    """
    for state in range(len(families)):
        within = _difference(tables, taken[state], left_out[state])
        families[state] = _node(tables, level, left_out[state], within)
    return len(tables[0]) + len(tables[2])


def needed_nodes(tables: Tables, root: int) -> list[Node]:
    """The two leaves and the nodes below `root`, numbered anew; children still come first."""
    nodes = tables[0]
    numbers = [0] * len(nodes)
    numbers[root] = 1
    for old in range(root, EMPTY_SET, -1):
        if numbers[old]:
            numbers[nodes[old][1]] = numbers[nodes[old][2]] = 1
    numbers[NO_SET], numbers[EMPTY_SET] = NO_SET, EMPTY_SET
    needed = [LEAF, LEAF]
    for old in range(EMPTY_SET + 1, root + 1):
        if numbers[old]:
            level, without, within = nodes[old]
            numbers[old] = len(needed)
            needed.append((level, numbers[without], numbers[within]))
    return needed


def _node(tables: Tables, level: int, without: int, within: int) -> int:
    if within == NO_SET:
        return without
    nodes, numbers, _ = tables
    number = numbers.get((level, without, within), _UNKNOWN)
    if number == _UNKNOWN:
        number = numbers[level, without, within] = len(nodes)
        nodes.append((level, without, within))
    return number


def _difference(tables: Tables, first: int, second: int) -> int:
    """The sets of `first` that are not in `second`, without recursion: diagrams can be deep."""
    nodes, _, known = tables
    found = _known(known, first, second)
    if found != _UNKNOWN:
        return found
    pending = [(first, second)]
    while pending:
        first, second = pending[-1]
        level = min(nodes[first][0], nodes[second][0])
        first_without, first_within = _split(nodes, first, level)
        second_without, second_within = _split(nodes, second, level)
        without = _known(known, first_without, second_without)
        within = _known(known, first_within, second_within)
        if without == _UNKNOWN:
            pending.append((first_without, second_without))
        elif within == _UNKNOWN:
            pending.append((first_within, second_within))
        else:
            found = known[first << 32 | second] = _node(tables, level, without, within)
            pending.pop()
    return found


def _known(known: dict[int, int], first: int, second: int) -> int:
    if first in (NO_SET, second):
        return NO_SET
    return first if second == NO_SET else known.get(first << 32 | second, _UNKNOWN)


def _split(nodes: list[Node], family: int, level: int) -> tuple[int, int]:
    top, without, within = nodes[family]
    return (without, within) if top == level else (family, NO_SET)


HELPERS = (_node, _difference, _known, _split)
