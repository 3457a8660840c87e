"""Coverage from a network whose links have working and spare capacity."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import comb
from typing import Any, TypeAlias

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from symrel.errors import BudgetError, InputError, Limit, SymrelError
from symrel.markov.coverage import Coverage, ModelShape, Split, read_shape
from symrel.model.components import Graph
from symrel.model.requirements import Reach
from symrel.model.service import in_service
from symrel.model.system import System
from symrel.model.validation import amount
from symrel.support.run import Run
from symrel.support.text import counted, listing

MAX_SETS = 200_000

Failed: TypeAlias = frozenset[int]
"""Links, by their places in the network's list."""

_VARIABLES_PER_PROGRAM = 4000  # setting up a small program costs more than solving it
_LARGEST_CAPACITY = 10**100
_SIMPLE_DENOMINATOR = 10_000


class Mesh:
    """A network's links and their capacities: one value, an attribute's name or a mapping."""

    def __init__(self, graph: Graph, working: Any = None, spare: Any = None) -> None:
        if not isinstance(graph, nx.Graph) or not graph.number_of_edges():
            raise InputError(
                "the network must be a networkx graph with links", "read a file with symrel.read"
            )
        if not (served := in_service(graph)).number_of_edges():
            raise InputError("every link is out of service", "set in_service to true for some")
        # Only its reading of links matters here, so nothing in this system can fail.
        system = System(graph, Reach(next(iter(served))), p=1, node_p=1, srlg={})
        self.links = system.links
        self._working = _capacities(system, "working", working)
        self._spare = _capacities(system, "spare", spare)
        if not self._working.any():
            raise InputError(
                "every working capacity is 0", "give the traffic that each link carries"
            )
        place = {vertex: index for index, vertex in enumerate(system.vertices)}
        ends = np.array([(place[link.u], place[link.v]) for link in self.links])
        two_way = [index for index, link in enumerate(self.links) if not link.directed]
        arcs = np.concatenate([ends, ends[two_way, ::-1]])
        # For each link and each way that its traffic goes: from where to where, and how much.
        self._ends, self._traffic = ends[:, None], self._working[:, None]
        if 0 < len(two_way) < len(self.links):  # only then can the two ways fare differently
            self._ends = np.stack([ends, ends[:, ::-1]], axis=1)
            self._traffic = self._traffic * [
                (1, 0) if link.directed else (0.5, 0.5) for link in self.links
            ]
        self._outflow = _incidence(arcs, len(place))
        owners = [*range(len(self.links)), *two_way]
        self._load = sparse.coo_array((np.ones(len(arcs)), (owners, np.arange(len(arcs)))))

    def performances(self, sets: Sequence[Failed]) -> Iterator[Fraction]:
        """The share of each set's working capacity that can be rerouted; all have one size."""
        step = max(1, _VARIABLES_PER_PROGRAM // (len(sets[0]) * self._load.shape[1]))
        for start in range(0, len(sets), step):
            failed = np.array([sorted(links) for links in sets[start : start + step]])
            yield from map(_rounded, self._rerouted(failed))

    def _rerouted(self, failed: Any) -> Any:
        """One linear program holds an independent multi-commodity flow for each row of `failed`.

        A commodity is one way of a failed link. Its variables are a flow on each arc, and the
        amount carried.
        """
        count = len(failed)
        vertices, arcs = self._outflow.shape
        lost = self._working[failed].sum(axis=1, keepdims=True)
        # In units of the lost capacity, the solver's absolute tolerance is one on performance.
        unit = np.where(lost > 0, lost, 1)
        spare = np.minimum(self._spare, unit) / unit
        np.put_along_axis(spare, failed, 0, axis=1)
        demands = (self._traffic[failed].reshape(count, -1) / unit).ravel()
        commodities = len(demands)
        ends = self._ends[failed].reshape(-1, 2) + vertices * np.arange(commodities)[:, None]
        outflow = sparse.kron(sparse.eye_array(commodities), self._outflow, format="coo")
        shared = sparse.hstack([self._load] * (commodities // count))
        load = sparse.kron(sparse.eye_array(count), shared, format="coo")
        flows = commodities * arcs
        limits = np.concatenate([np.full(flows, np.inf), demands])
        found = linprog(  # type: ignore[call-overload]  # its stubs lack sparse arrays
            np.repeat([0.0, -1.0], [flows, commodities]),
            A_ub=sparse.hstack([load, sparse.coo_array((spare.size, commodities))]),
            b_ub=spare.ravel(),
            A_eq=sparse.hstack([outflow, -_incidence(ends, commodities * vertices)]),
            b_eq=np.zeros(commodities * vertices),
            bounds=np.column_stack([np.zeros_like(limits), limits]),
            method="highs-ds",
            options={"primal_feasibility_tolerance": 1e-10},
        )
        if found.x is None or not found.success:
            raise SymrelError(
                f"rerouting could not be solved ({found.message})", "round capacities"
            )
        return np.where(lost.ravel() > 0, found.x[flows:].reshape(count, -1).sum(axis=1), 1)


def network_coverage(mesh: Mesh, stages: Any, threshold: Any, bands: Any, run: Run) -> Coverage:
    """The coverage found by rerouting every set of failed links, and lumping the sets by grade.

    A set weighs as much as the number of orders in which its links can fail with the network
    working until the last. In the long run, that is in proportion to the time spent in it.
    """
    shape = read_shape(len(mesh.links), stages, threshold, bands)
    _check_size(shape)
    orders: dict[Failed, int] = {frozenset(): 1}
    grades: dict[Failed, int] = {frozenset(): 0}
    splits, rewards = [], [shape.midpoints()]
    lumped = rounded = False
    for stage in range(1, shape.stages + 1):
        next_orders: Counter[Failed] = Counter()
        for failed, larger in _one_more(orders, shape, run):
            next_orders[larger] += orders[failed]
        performance: dict[Failed, Fraction] = {}
        sets = list(next_orders)
        for failed, share in zip(sets, mesh.performances(sets) if sets else (), strict=True):
            performance[failed], grades[failed] = share, shape.grade(share)
            run.report(f"Rerouting stage {stage} of {shape.stages}", len(performance), len(sets))
        moves: dict[int, list[int]] = defaultdict(lambda: [0] * (shape.bands + 2))
        fatal = dict.fromkeys(orders, 0)
        for failed, larger in _one_more(orders, shape, run):
            moves[grades[failed]][grades[larger]] += orders[failed]
            fatal[failed] += grades[larger] == shape.failed
        # If as many links are fatal to every working set, the stage alone decides the future.
        lumped |= len(set(fatal.values())) > 1
        splits.append({grade: _shares(moves[grade]) for grade in sorted(moves)})
        orders = {failed: n for failed, n in next_orders.items() if grades[failed] != shape.failed}
        rounded |= any(performance[it].denominator > _SIMPLE_DENOMINATOR for it in orders)
        means = list(shape.midpoints())
        for grade in {grades[failed] for failed in orders}:
            members = [failed for failed in orders if grades[failed] == grade]
            total = sum((orders[failed] * performance[failed] for failed in members), Fraction(0))
            means[grade] = total / sum(orders[failed] for failed in members)
        rewards.append(tuple(means))
    return Coverage(shape, tuple(splits), tuple(rewards), lumped, rounded)


def _one_more(
    sets: dict[Failed, int], shape: ModelShape, run: Run
) -> Iterator[tuple[Failed, Failed]]:
    """Each set of failed links, paired with each set that has one more."""
    for failed in sets:
        run.check()
        yield from ((failed, failed | {link}) for link in range(shape.links) if link not in failed)


def _shares(counts: list[int]) -> Split:
    return tuple(Fraction(count, sum(counts)) for count in counts)


def _check_size(shape: ModelShape) -> None:
    if sum(comb(shape.links, size + 1) for size in range(shape.stages)) > MAX_SETS:
        raise BudgetError(
            f"{shape.links:,} links make more than the limit of {MAX_SETS:,} sets of up to "
            f"{counted(shape.stages, 'failed link')}",
            "give fewer stages",
            limit=Limit("sets", MAX_SETS),
        )


def _incidence(arcs: Any, vertices: int) -> Any:
    """A column for each arc: 1 at its tail and -1 at its head."""
    columns = np.repeat(np.arange(len(arcs)), 2)
    signs = np.tile([1.0, -1.0], len(arcs))
    return sparse.csr_array((signs, (arcs.ravel(), columns)), shape=(vertices, len(arcs)))


def _rounded(performance: float) -> Fraction:
    """A simple fraction, or else nine decimals, so that rounding moves no set out of its band."""
    found = Fraction(min(max(float(performance), 0), 1))
    simple = found.limit_denominator(_SIMPLE_DENOMINATOR)
    return simple if abs(simple - found) < 1e-12 else round(found, 9)


def _capacities(system: System, name: str, given: Any) -> Any:
    def capacity(value: Any) -> float:
        try:
            number = amount(value)
        except InputError as error:
            raise error.reworded(f"{name} capacity {error.cause}", error.remedy) from None
        if not isinstance(number, Fraction) or (
            number and not 1 / _LARGEST_CAPACITY <= number <= _LARGEST_CAPACITY
        ):
            raise InputError(
                f"{name} capacity {value!s:.60} cannot be used", "give 0, or 1e-100 to 1e100"
            )
        return float(number)

    values = system.of_links.values(name, given, capacity)
    if lacking := [link for link, value in zip(system.links, values, strict=True) if value is None]:
        raise InputError(
            f"no {name} capacity for {listing(lacking, most=3)}",
            f"give each link one in a column called {name}, or give {name} (--{name}) as a number "
            "or another column's name",
        )
    return np.array(values)
