"""Compiling with Numba, into a cache that is safe against damaged files and full disks."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from hashlib import sha256
from typing import Any, TypeAlias, TypeVar, cast

import numba
from llvmlite import ir
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps
from numba.extending import intrinsic
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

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


@intrinsic  # type: ignore[untyped-decorator]
def high_word(context: Any, first: Any, second: Any) -> Any:
    """In a kernel, the upper 64 bits of the product of two signed words."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.sext(it, wide) for it in arguments))
        return builder.trunc(builder.ashr(product, wide(64)), ir.IntType(64))

    return numba.int64(numba.int64, numba.int64), generate


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Each entry has a digest, and says for which source and signature it was compiled.

    Numba trusts its cache: a torn file raises, and altered machine code is run. It also writes its
    index before the code, so a write that fails leaves the index naming some other code.
    """

    def save(self, key: Any, data: Any) -> None:
        entry = dumps((self._identity(key), data))
        super().save(key, (sha256(entry).digest(), entry))

    def load(self, key: Any) -> Any:
        try:
            if (stored := super().load(key)) is None:
                return None
            digest, entry = stored
            if sha256(entry).digest() == digest:
                identity, data = pickle.loads(entry)
                return data if identity == self._identity(key) else None
        except Exception:  # unpickling damaged bytes can raise anything
            with suppress(OSError):
                self.flush()  # or saving would stumble over the same index
        return None

    def _identity(self, key: Any) -> tuple[Any, ...]:
        return numba.__version__, self._index_name, self._source_stamp, key


class SafeCache(FunctionCache):  # type: ignore[misc]
    """What cannot be loaded is compiled again, and what cannot be saved is used all the same."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        name = f"{self._impl.filename_base}.checked"  # plain Numba cannot read these entries
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, name, stamp)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)
