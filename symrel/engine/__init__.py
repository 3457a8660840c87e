"""Herrmann's augmented decision diagrams, OBDD-H and OBDD-A, by frontier-based search.

This module is the engine's front door: other packages import from it alone. A `Diagram` compiles
a system and sweeps it into levels, and the folds push weights through those. `trace` keeps the
states too, for worked solutions.
"""

from typing import TYPE_CHECKING

from symrel.support.lazy import lazy_names

if TYPE_CHECKING:
    from symrel.engine.build.diagram import BACKENDS, Diagram, Stats, diagrams_built
    from symrel.engine.build.stored import StoredDiagram
    from symrel.engine.build.trace import Scene, Trace, TracedLevel, trace
    from symrel.engine.build.transfer_matrix import Transfer, transfer
    from symrel.engine.folds.counts import PassRunner, class_count_fold, count_fold, count_pass
    from symrel.engine.folds.curves import Curve, Floats, Weibull, case_fold, sweep_cases
    from symrel.engine.folds.distribution import Masses, exact_masses, float_masses, ring_masses
    from symrel.engine.folds.gradient import Gradient, exact_gradient, float_gradient
    from symrel.engine.folds.minimal_sets import SetFamily, counts_by_size, minimal_family
    from symrel.engine.folds.plain import Factors, push
    from symrel.engine.folds.probability import (
        WIDE,
        as_decimal,
        exact_fold,
        float_fold,
        is_too_long,
    )
    from symrel.engine.folds.straight_line import StraightLineProgram, straight_line_fold
    from symrel.engine.folds.symbols import (
        Expanded,
        SymbolRing,
        checked_terms,
        expansion_fold,
        symbol_fold,
        symbolic_gradient,
    )
    from symrel.engine.folds.truncation import truncated_fold
    from symrel.engine.frontier.goals import (
        METHODS,
        BlockGoal,
        Goal,
        Goals,
        ManyToManyGoal,
        PathGoal,
        Tally,
    )
    from symrel.engine.graph.indexed import IndexedGraph
    from symrel.engine.graph.lengths import NEVER, common_unit
    from symrel.engine.graph.series_parallel import Merge
    from symrel.engine.levels import Children, Level, Outcome, Stretch
    from symrel.engine.options import (
        DiagramOptions,
        EngineOptions,
        takes_engine_options,
        tunes_diagram,
    )
    from symrel.engine.ordering.search import Order
    from symrel.engine.rules.combined.plain import AtRisk, Senders, Several
    from symrel.engine.rules.distance.plain import DistanceTable
    from symrel.engine.rules.partition.plain import FAILED, Blocks
    from symrel.engine.rules.reachability.plain import REACHED, Paths, lead
    from symrel.engine.rules.traffic.plain import Bundles
    from symrel.engine.rules.user import UserState
else:
    __getattr__ = lazy_names(
        __name__,
        {
            "build.diagram": "BACKENDS Diagram Stats diagrams_built",
            "build.stored": "StoredDiagram",
            "build.trace": "Scene Trace TracedLevel trace",
            "build.transfer_matrix": "Transfer transfer",
            "folds.counts": "PassRunner class_count_fold count_fold count_pass",
            "folds.curves": "Curve Floats Weibull case_fold sweep_cases",
            "folds.distribution": "Masses exact_masses float_masses ring_masses",
            "folds.gradient": "Gradient exact_gradient float_gradient",
            "folds.minimal_sets": "SetFamily counts_by_size minimal_family",
            "folds.plain": "Factors push",
            "folds.probability": "WIDE as_decimal exact_fold float_fold is_too_long",
            "folds.straight_line": "StraightLineProgram straight_line_fold",
            "folds.symbols": "Expanded SymbolRing checked_terms expansion_fold symbol_fold "
            "symbolic_gradient",
            "folds.truncation": "truncated_fold",
            "frontier.goals": "BlockGoal Goal Goals METHODS ManyToManyGoal PathGoal Tally",
            "graph.indexed": "IndexedGraph",
            "graph.lengths": "NEVER common_unit",
            "graph.series_parallel": "Merge",
            "levels": "Children Level Outcome Stretch",
            "options": "DiagramOptions EngineOptions takes_engine_options tunes_diagram",
            "ordering.search": "Order",
            "rules.combined.plain": "AtRisk Senders Several",
            "rules.distance.plain": "DistanceTable",
            "rules.partition.plain": "Blocks FAILED",
            "rules.reachability.plain": "Paths REACHED lead",
            "rules.traffic.plain": "Bundles",
            "rules.user": "UserState",
        },
    )
