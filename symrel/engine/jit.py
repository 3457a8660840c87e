"""Compiling with Numba, and the array types that kernels pass around."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from symrel.engine.jit_cache import SafeCache

Array: TypeAlias = NDArray[Any]
WORD_NEVER = 2**60
"""Stands for `moves.NEVER` in a machine word, with room to add a few lengths to it."""

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, and keep the result on disk if any cache folder can be written."""
    compiled = numba.njit(nogil=True)(function)
    with suppress(RuntimeError, OSError):  # there is no such folder
        compiled._cache = SafeCache(function)
    return cast(Function, compiled)


def outer_kernel(function: Function) -> Function:
    """For a kernel that returns arrays in a tuple. Only Python can call it.

    Numba runs Python code to hand each array over, and turns a Ctrl-C there into a SystemError.
    """
    compiled = kernel(function)

    @wraps(function)
    def run(*arguments: Any) -> Any:
        try:
            return compiled(*arguments)
        except SystemError as error:
            cause: BaseException = error
            while isinstance(cause, SystemError) and cause.__cause__:
                cause = cause.__cause__
            raise cause from None

    return cast(Function, run)


def inline(function: Function) -> Function:
    """A helper for kernels. Keep it in their file: the cache notices changes to no other."""
    return cast(Function, numba.njit(inline="always")(function))


def integers_for(bits: int) -> type[np.signedinteger[Any]]:
    """The narrowest type worth compiling for. Signed, since Numba mixes uint64 into floats."""
    return np.int16 if bits < 16 else np.int32 if bits < 32 else np.int64
