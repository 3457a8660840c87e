"""What the engine's kernels are written with."""

from __future__ import annotations

from typing import Any

import numpy as np

from symrel.support.jit import Array, inline, kernel, outer_kernel

__all__ = ["WORD_NEVER", "Array", "inline", "integers_for", "kernel", "outer_kernel"]

WORD_NEVER = 2**60
"""Stands for `lengths.NEVER` in a machine word, with room to add a few lengths to it."""


def integers_for(bits: int) -> type[np.signedinteger[Any]]:
    """The narrowest type worth compiling for. Signed, since Numba mixes uint64 into floats."""
    return np.int16 if bits < 16 else np.int32 if bits < 32 else np.int64
