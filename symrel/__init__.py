"""Exact network reliability, as a number and as a formula."""

import sys
from typing import TYPE_CHECKING

from symrel.errors import BudgetError, InputError, SymrelError
from symrel.model import connectivity as _connectivity  # noqa: F401 (a kind registers on import)
from symrel.model.builtin import network
from symrel.model.components import Element, Link, SharedRisk, Vertex
from symrel.model.requirements import Connected, Reach, all_of, any_of, at_least
from symrel.model.rule import Rule
from symrel.model.supply import Fed
from symrel.model.system import System
from symrel.moved import OldNames
from symrel.support.lazy import lazy_names
from symrel.version import __version__ as __version__

sys.meta_path.append(OldNames())

if TYPE_CHECKING:
    from symrel.analysis.approximation import Approximation, Estimate, approximate, monte_carlo
    from symrel.analysis.bounds import Bounds, bounds
    from symrel.analysis.closed_form import closed_form
    from symrel.analysis.closed_form.record import ClosedForm
    from symrel.analysis.compile_diagram import CompiledDiagram, compile_diagram
    from symrel.analysis.delay import delay, hops
    from symrel.analysis.distribution import Delay
    from symrel.analysis.formulas.compare import Comparison, compare
    from symrel.analysis.formulas.expression import Formula, expression, formula
    from symrel.analysis.formulas.polynomial import Polynomial, polynomial
    from symrel.analysis.formulas.survival_signature import SurvivalSignature, survival_signature
    from symrel.analysis.importance import Importance, importance
    from symrel.analysis.minimal_sets import MinimalSets, minimal_cuts, minimal_paths
    from symrel.analysis.reliability import Reliability, reliability
    from symrel.analysis.survivability import Survivability, survivability
    from symrel.analysis.surviving_capacity import SurvivingCapacity, surviving_capacity
    from symrel.analysis.textbook import Steps, steps
    from symrel.analysis.time.availability import Availability, availability
    from symrel.analysis.time.lifetime import Lifetime, lifetime
    from symrel.batches import batch
    from symrel.check.proof import Proof, prove
    from symrel.check.recheck import Recheck, recheck
    from symrel.check.records import Verification
    from symrel.check.verification import verify
    from symrel.formats import read, write
    from symrel.formats.cnf import write_cnf
    from symrel.formats.outages import with_outages
    from symrel.model.cut_off import CutOff, cut_off
    from symrel.model.families import Family
    from symrel.model.traffic import TrafficSystem, traffic_system
    from symrel.model.traffic.routes import routed_system
    from symrel.present.explain.explanation import Explanation, explain
    from symrel.present.plots.curves import plot_reliability
    from symrel.present.plots.diagram import plot_diagram
    from symrel.present.plots.network import plot_network
    from symrel.present.plots.times import plot_availability, plot_delay, plot_lifetime
    from symrel.present.report import Report, report
    from symrel.symbolic.structure import StructureFunction, structure_function
else:
    __getattr__ = lazy_names(
        __name__,
        {
            "analysis.approximation": "Approximation Estimate approximate monte_carlo",
            "analysis.bounds": "Bounds bounds",
            "analysis.closed_form": "closed_form",
            "analysis.closed_form.record": "ClosedForm",
            "analysis.compile_diagram": "CompiledDiagram compile_diagram",
            "analysis.delay": "delay hops",
            "analysis.distribution": "Delay",
            "analysis.formulas.compare": "Comparison compare",
            "analysis.formulas.expression": "Formula expression formula",
            "analysis.formulas.polynomial": "Polynomial polynomial",
            "analysis.formulas.survival_signature": "SurvivalSignature survival_signature",
            "analysis.importance": "Importance importance",
            "analysis.minimal_sets": "MinimalSets minimal_cuts minimal_paths",
            "analysis.reliability": "Reliability reliability",
            "analysis.survivability": "Survivability survivability",
            "analysis.surviving_capacity": "SurvivingCapacity surviving_capacity",
            "analysis.textbook": "Steps steps",
            "analysis.time.availability": "Availability availability",
            "analysis.time.lifetime": "Lifetime lifetime",
            "batches": "batch",
            "check.proof": "Proof prove",
            "check.recheck": "Recheck recheck",
            "check.records": "Verification",
            "check.verification": "verify",
            "formats": "read write",
            "formats.cnf": "write_cnf",
            "formats.outages": "with_outages",
            "model.cut_off": "CutOff cut_off",
            "model.families": "Family",
            "model.traffic": "TrafficSystem traffic_system",
            "model.traffic.routes": "routed_system",
            "present.explain.explanation": "Explanation explain",
            "present.plots.curves": "plot_reliability",
            "present.plots.diagram": "plot_diagram",
            "present.plots.network": "plot_network",
            "present.plots.times": "plot_availability plot_delay plot_lifetime",
            "present.report": "Report report",
            "symbolic.structure": "StructureFunction structure_function",
        },
    )

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


__all__ = [
    "Approximation",
    "Availability",
    "Bounds",
    "BudgetError",
    "ClosedForm",
    "Comparison",
    "CompiledDiagram",
    "Connected",
    "CutOff",
    "Delay",
    "Element",
    "Estimate",
    "Explanation",
    "Family",
    "Fed",
    "Formula",
    "Importance",
    "InputError",
    "Lifetime",
    "Link",
    "MinimalSets",
    "Polynomial",
    "Proof",
    "Reach",
    "Recheck",
    "Reliability",
    "Report",
    "Rule",
    "SharedRisk",
    "Steps",
    "StructureFunction",
    "Survivability",
    "SurvivalSignature",
    "SurvivingCapacity",
    "SymrelError",
    "System",
    "TrafficSystem",
    "Verification",
    "Vertex",
    "all_of",
    "any_of",
    "approximate",
    "at_least",
    "availability",
    "batch",
    "bounds",
    "closed_form",
    "compare",
    "compile_diagram",
    "cut_off",
    "delay",
    "explain",
    "expression",
    "formula",
    "hops",
    "importance",
    "lifetime",
    "minimal_cuts",
    "minimal_paths",
    "monte_carlo",
    "network",
    "plot_availability",
    "plot_delay",
    "plot_diagram",
    "plot_lifetime",
    "plot_network",
    "plot_reliability",
    "polynomial",
    "prove",
    "read",
    "recheck",
    "reliability",
    "report",
    "routed_system",
    "steps",
    "structure_function",
    "survivability",
    "survival_signature",
    "surviving_capacity",
    "traffic_system",
    "verify",
    "with_outages",
    "write",
    "write_cnf",
]
