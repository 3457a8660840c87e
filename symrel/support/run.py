"""How long work reports its progress. The library itself never prints."""

from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[str, int, int], None]
"""Called with the task's name, the steps done, and the steps in all."""
