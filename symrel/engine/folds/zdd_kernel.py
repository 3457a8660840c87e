"""The functions of `zdd`, compiled."""

from __future__ import annotations

from numba import typed, types
from numba.extending import register_jitable

from symrel.engine.folds import zdd
from symrel.engine.folds.zdd import LEAF, Tables
from symrel.engine.jit import kernel

_NODE = types.UniTuple(types.int64, 3)

for _helper in zdd.HELPERS:
    register_jitable(_helper)

add_states = kernel(zdd.add_states)
needed_nodes = kernel(zdd.needed_nodes)


@kernel
def new_tables() -> Tables:
    """Made in a kernel, since typed containers that Python makes are compiled on every run."""
    nodes = typed.List.empty_list(_NODE)
    nodes.append(LEAF)
    nodes.append(LEAF)
    return nodes, typed.Dict.empty(_NODE, types.int64), typed.Dict.empty(types.int64, types.int64)
