"""The old names of modules that have moved. Pickles and users' programs still import them."""

from __future__ import annotations

import re
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# The modules that defined public names, or classes that results hold.
_NEW_NAMES = {
    "analysis.availability": "analysis.time.availability",
    "analysis.capacity": "analysis.surviving_capacity",
    "analysis.comparison": "analysis.formulas.compare",
    "analysis.compiled": "analysis.compile_diagram",
    "analysis.eigenvalues": "analysis.closed_form.eigenvalues",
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
    "engine.folds.minimal": "engine.folds.minimal_sets",
    "engine.folds.nesting": "engine.folds.straight_line",
    "markov.measures": "markov.chain",
    "model.capacity": "model.traffic.capacity",
    "model.isolation": "model.cut_off",
    "model.routes": "model.traffic.routes",
    "present.explanation": "present.explain.explanation",
    "present.working.document": "support.document",
    "present.working.drawing": "present.explain.drawing",
    "present.working.levels": "present.explain.solution",
    "present.working.values": "support.document",
}
# The classes in them that have also been renamed.
_NEW_CLASS_NAMES = {
    "Level": "ExplainedLevel",
    "Nesting": "StraightLineProgram",
    "Points": "Bullets",
    "Row": "DiagramRow",
    "Solution": "ChainSolution",
    "State": "ExplainedState",
}
# A pickled `Lifetime` holds a compilation, made of classes from these. It opens without that.
_RETIRED = re.compile(
    r"present\.working|engine\.(blueprint|budget|core|goals|kernels|merging|moves|outlook|plan"
    r"|repetition|states|traffic)(\.\w+)?"
)


class OldNames:
    """A finder and loader for `sys.meta_path`, asked only for modules that no file provides."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        old = name.removeprefix("symrel.")
        if old == name or not (old in _NEW_NAMES or _RETIRED.fullmatch(old)):
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__.removeprefix("symrel.")
        new = import_module(f"symrel.{_NEW_NAMES[old]}") if old in _NEW_NAMES else None
        vars(module)["__getattr__"] = partial(_successor, new)


def _successor(module: ModuleType | None, name: str) -> Any:
    if name.startswith("__"):
        raise AttributeError(name)
    if module is None:
        return _Retired
    if name == "Value":  # it was a named tuple, which is unpickled through __new__ alone
        return type(name, (), {"__new__": lambda _, *x: module.Value(*x[:3], is_sum=x[3])})
    return getattr(module, name if hasattr(module, name) else _NEW_CLASS_NAMES.get(name, name))


class _Retired:
    """Takes the place of any object, and keeps nothing of it."""

    def __init__(self, *_: object) -> None:
        pass

    def __setstate__(self, state: object) -> None:
        pass
