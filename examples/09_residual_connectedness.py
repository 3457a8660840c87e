"""A model of your own: residual connectedness. Are the vertices that survive connected?

It is not monotone: a repaired vertex may have no working neighbour.
"""

import networkx as nx

import symrel as sr


class ResidualConnectedness(sr.Rule):
    """A state is the block of each frontier vertex (None if failed), and whether one is closed."""

    def start(self):
        return (), False

    def enter(self, state, vertex):
        blocks, closed = state
        if closed and vertex.up:
            return self.FAILS
        return renumbered([*blocks, "new" if vertex.up else None]), closed

    def link(self, state, link):
        if not link.up:
            return state
        blocks, closed = state
        first, second = (blocks[place] for place in link.places)
        return renumbered([first if block == second else block for block in blocks]), closed

    def leave(self, state, vertex):
        blocks, closed = list(state[0]), state[1]
        block = blocks.pop(vertex.place)
        if vertex.up and block not in blocks:  # nothing can join this block any more
            if any(other is not None for other in blocks):
                return self.FAILS
            closed = True
        return renumbered(blocks), closed

    def finish(self, state):
        return state[1]

    def works(self, graph):
        return len(graph) > 0 and nx.is_connected(graph)

    def __str__(self):
        return "the surviving vertices are connected"


def renumbered(blocks):
    """Blocks numbered in order of first sight, so that states that mean the same are equal."""
    numbers = {None: None}
    return tuple(numbers.setdefault(block, len(numbers)) for block in blocks)


if __name__ == "__main__":
    rule = ResidualConnectedness()
    petersen = sr.System(nx.petersen_graph(), rule, node_p=0.9)
    print("Petersen graph:", sr.polynomial(petersen).expr)
    print(sr.verify(petersen).verdict)  # the states against `works`, for every set of failures

    grid = sr.System(sr.network("grid:8x8"), rule, node_p=0.9)
    print(f"8x8 grid at p = 0.9: {sr.reliability(grid).reliability:.10f}")

    ladders = sr.closed_form("ladder", rule, fail="vertices")
    print("Ladders:", ladders.generating_function)
