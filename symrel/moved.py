"""The old names of modules that have moved. Pickles and users' programs still import them."""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each of these defined a public name, or a class that a public record holds.
_NEW_NAMES: dict[str, str] = {}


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
