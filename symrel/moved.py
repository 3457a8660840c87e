"""The old names of modules that have moved. Pickles and users' programs still import them."""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# The modules that defined public names, or the classes that a compiled diagram holds.
_NEW_NAMES = {
    "analysis.availability": "analysis.time.availability",
    "analysis.capacity": "analysis.surviving_capacity",
    "analysis.comparison": "analysis.formulas.compare",
    "analysis.compiled": "analysis.compile_diagram",
    "analysis.exponentials": "analysis.time.exponential_lifetimes",
    "analysis.exports": "analysis.formulas.exports",
    "analysis.expression": "analysis.formulas.expression",
    "analysis.family_formula": "analysis.closed_form.record",
    "analysis.generating": "analysis.closed_form.generating_function",
    "analysis.lifetime": "analysis.time.lifetime",
    "analysis.polynomial": "analysis.formulas.polynomial",
    "analysis.roots": "analysis.formulas.roots",
    "analysis.signatures": "analysis.formulas.survival_signature",
    "engine.diagram": "engine.build.diagram",
    "model.capacity": "model.traffic.capacity",
    "model.isolation": "model.cut_off",
    "model.routes": "model.traffic.routes",
    "present.explanation": "present.explain.explanation",
}


class OldNames:
    """A finder and loader for `sys.meta_path`, asked only for modules that no file provides."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        is_ours = name.startswith("symrel.") and name.removeprefix("symrel.") in _NEW_NAMES
        return ModuleSpec(name, self) if is_ours else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        new_name = _NEW_NAMES[module.__name__.removeprefix("symrel.")]
        sys.modules[module.__name__] = import_module(f"symrel.{new_name}")
