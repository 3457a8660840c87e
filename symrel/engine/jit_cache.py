"""Numba's cache of compiled kernels, made safe against damaged files and full disks.

Numba trusts its cache: a torn file raises, and altered machine code is run. It also writes its
index before the code, so a write that fails leaves the index naming some other code.
"""

from __future__ import annotations

import pickle
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from typing import Any

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Each entry has a digest, and says for which source and signature it was compiled."""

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
