"""Compilation: from a system of any kind to a plan, and the rule that follows it.

A sweep, a trace and a transfer matrix all start here. Each kind has a module, which registers it.
"""

from symrel.engine.compile import connectivity, rule, traffic
from symrel.engine.compile.result import Compilation, CompileOptions, FrontierSearch, compile_system

__all__ = [
    "Compilation",
    "CompileOptions",
    "FrontierSearch",
    "compile_system",
    "connectivity",
    "rule",
    "traffic",
]
