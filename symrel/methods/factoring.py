"""Factoring: R = p · R(a link contracted) + (1 − p) · R(the link deleted).

Contracting an arc would let messages cross it backwards. So the link always leaves the source and
leads to a vertex known to work: that vertex is then reached, and as good as the source itself.
"""

from __future__ import annotations

from itertools import product

from symrel.methods.transformation import Network, Numbers, degree_one, series, simplify
from symrel.methods.work import MethodStep, SolvedStep, Work
from symrel.model.numbers import Exact
from symrel.model.system import System


def by_factoring(system: System, work: Work) -> Exact:
    """Split into cases, simplifying each, until every case is solved."""
    numbers = Numbers(system, dividing=False)
    cost = 30 * (len(system.vertices) + len(system.links))
    work.expect(3 * cost, "a network of this size")
    # With the shared risks decided, what is left is independent.
    outcomes = [
        [(risk, up, p) for up, p in ((True, numbers.of(risk)), (False, 1 - numbers.of(risk))) if p]
        for risk in system.risks
    ]
    cases = 2 ** sum(len(outcome) - 1 for outcome in outcomes)
    work.expect(cases * cost, "trying every state of the shared risks")

    def branches(case: tuple[str, Network]) -> list[tuple[str, Network]]:
        label, network = case
        parts = [] if network.solved else _split(network)
        for part in parts:
            simplify(part, [degree_one, series], work)
        return [(f"{label}.{i}", part) for i, part in enumerate(parts, 1)]

    def solved(label: str, network: Network) -> MethodStep:
        return SolvedStep(f"Case {label} is solved, and adds", numbers.value(network.factor))

    total = numbers.one * 0
    for number, risks in enumerate(product(*outcomes), 1):
        down = [item for risk, up, _ in risks if not up for item in system.risks[risk]]
        root = Network(system, numbers, down)
        for risk, up, p in risks:
            root.multiply(f"Suppose that {risk} {'does not strike' if up else 'strikes'}", p)
        simplify(root, [degree_one, series], work)
        for (label, network), _ in work.walk(
            "Factoring", (str(number), root), branches, cases * cost
        ):
            for entry in network.log:
                work.note(numbers.step, entry, f"Case {label}. ")
            if network.solved and network.factor:
                work.note(solved, label, network)
                total = numbers.checked(total + network.factor)
    return numbers.value(total)


def _split(network: Network) -> list[Network]:
    """The network with one more component working, and with it failed."""
    source, up, down = network.source, network.copy(), network.copy()
    # The oldest edge first keeps the source's surroundings compact.
    edge = next(edge for edge in network.edges[source] if edge.leaves(source))
    head = edge.other(source)
    if network.is_perfect(head):
        name, p = network.name(edge), down.remove(edge)
        onward = list(up.edges[head].items())
        up.drop(head)
        up.multiply(f"Suppose that {name} works, and contract it", p)
        for (u, v, one_way), chance in onward:
            up.add(source if u == head else u, source if v == head else v, one_way, chance)
    else:
        name, p = network.names[head], network.vertices[head]
        up.vertices[head] = network.numbers.one
        up.multiply(f"Suppose that {name} works", p)
        down.drop(head)
    down.multiply(f"Suppose that {name} has failed, and delete it", 1 - p)
    return [up, down]
