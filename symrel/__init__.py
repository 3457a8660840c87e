"""Exact network reliability, as a number and as a formula."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from symrel.errors import BudgetError, InputError, SymrelError
from symrel.model import connectivity as _connectivity  # noqa: F401 (a kind registers on import)
from symrel.model.builtin import network
from symrel.model.components import Element, Link, SharedRisk, Vertex
from symrel.model.requirements import Connected, Reach, all_of, any_of, at_least
from symrel.model.supply import Fed
from symrel.model.system import System
from symrel.moved import OldNames
from symrel.version import __version__ as __version__

sys.meta_path.append(OldNames())

# These load on first use, so that a command pays only for what it needs.
_MODULES = {
    "Polynomial": "analysis.formulas.polynomial",
    "polynomial": "analysis.formulas.polynomial",
    "Reliability": "analysis.reliability",
    "reliability": "analysis.reliability",
    "Verification": "check.records",
    "verify": "check.verification",
    "read": "formats",
    "StructureFunction": "symbolic.structure",
    "structure_function": "symbolic.structure",
    "delay": "analysis.delay",
    "hops": "analysis.delay",
    "Delay": "analysis.distribution",
    "minimal_cuts": "analysis.minimal_sets",
    "minimal_paths": "analysis.minimal_sets",
    "importance": "analysis.importance",
    "lifetime": "analysis.time.lifetime",
    "availability": "analysis.time.availability",
    "MinimalSets": "analysis.minimal_sets",
    "Importance": "analysis.importance",
    "Lifetime": "analysis.time.lifetime",
    "Availability": "analysis.time.availability",
    "cut_off": "model.cut_off",
    "CutOff": "model.cut_off",
    "traffic_system": "model.traffic",
    "TrafficSystem": "model.traffic",
    "routed_system": "model.traffic.routes",
    "surviving_capacity": "analysis.surviving_capacity",
    "SurvivingCapacity": "analysis.surviving_capacity",
    "expression": "analysis.formulas.expression",
    "formula": "analysis.formulas.expression",
    "Formula": "analysis.formulas.expression",
    "compare": "analysis.formulas.compare",
    "Comparison": "analysis.formulas.compare",
    "survival_signature": "analysis.formulas.survival_signature",
    "SurvivalSignature": "analysis.formulas.survival_signature",
    "closed_form": "analysis.closed_form",
    "Family": "model.families",
    "ClosedForm": "analysis.closed_form.record",
    "survivability": "analysis.survivability",
    "Survivability": "analysis.survivability",
    "approximate": "analysis.approximation",
    "monte_carlo": "analysis.approximation",
    "Approximation": "analysis.approximation",
    "Estimate": "analysis.approximation",
    "steps": "analysis.textbook",
    "Steps": "analysis.textbook",
    "write": "formats",
    "with_outages": "formats.outages",
    "prove": "check.proof",
    "Proof": "check.proof",
    "Bounds": "analysis.bounds",
    "bounds": "analysis.bounds",
    "CompiledDiagram": "analysis.compile_diagram",
    "compile_diagram": "analysis.compile_diagram",
    "batch": "batches",
    "Explanation": "present.explain.explanation",
    "explain": "present.explain.explanation",
    "plot_diagram": "present.plots.diagram",
    "plot_network": "present.plots.network",
    "plot_reliability": "present.plots.curves",
    "plot_availability": "present.plots.times",
    "plot_delay": "present.plots.times",
    "plot_lifetime": "present.plots.times",
    "Report": "present.report",
    "report": "present.report",
}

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
    from symrel.check.records import Verification
    from symrel.check.verification import verify
    from symrel.formats import read, write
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

    def __getattr__(name: str) -> Any:
        if name not in _MODULES:
            raise AttributeError(f"module 'symrel' has no attribute {name!r}")
        return getattr(import_module(f"symrel.{_MODULES[name]}"), name)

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
    "Reliability",
    "Report",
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
]
