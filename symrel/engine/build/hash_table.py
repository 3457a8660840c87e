"""Numbering a level's distinct states: their fields are packed into keys, and those are hashed."""

from __future__ import annotations

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from symrel.engine.jit import Array, inline, kernel
from symrel.engine.levels import Outcome
from symrel.engine.rules.kernel import UNSETTLED, Shape

_WORD_BITS = 64
_WORD, _SHIFT, _MASK = range(3)

_EMPTY = -1
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)
# A collision costs a mispredicted branch, so cells are plentiful while they are cheap.
_CELLS_PER_STATE, _MOST_SPARE_CELLS = 6, 1 << 20
_RUN, _AHEAD = 1024, 24
_FEW_WORDS = 3


class Layout:
    """Where each row of each part lies in a key. No field straddles two words."""

    def __init__(self, shapes: tuple[Shape, ...]) -> None:
        self.shapes = shapes
        self.fields = sum(len(shape.bits) for shape in shapes)
        self._places: list[Array] = []
        word = shift = 0
        for shape in shapes:
            places = []
            for bits in shape.bits:
                if shift + max(bits, 1) > _WORD_BITS:
                    word, shift = word + 1, 0
                places.append((word, shift, (1 << bits) - 1))
                shift += bits
            self._places.append(np.array(places, np.int64).reshape(-1, 3))
        self.words = word + 1

    def pack(self, parts: list[Array], keys: Array) -> None:
        """Fill `keys`, which starts as zeros and has a row for each word."""
        for part, places in zip(parts, self._places, strict=True):
            _pack(part, places, keys)

    def unpack(self, keys: Array) -> list[Array]:
        """The parts of the states in `keys`, which has a row for each state."""
        by_word = np.ascontiguousarray(keys.T)
        parts = [np.empty((len(shape.bits), len(keys)), shape.dtype) for shape in self.shapes]
        for part, places in zip(parts, self._places, strict=True):
            _unpack(by_word, places, part)
        return parts

    def rows_in_use(self, keys: Array) -> list[int]:
        """For each part, the rows up to the last that is not zero in every state."""
        occupied = _union_of(keys)
        return [_rows_in_use(occupied, places) for places in self._places]


@kernel
def _pack(part: Array, places: Array, keys: Array) -> None:
    # Rows beyond the layout are zero in every state that goes on; missing rows count as zero.
    for row in range(min(len(part), len(places))):
        values, words, shift = part[row], keys[places[row, _WORD]], places[row, _SHIFT] & 63
        for state in range(len(words) if places[row, _MASK] else 0):
            words[state] |= np.int64(values[state]) << shift


@kernel
def _unpack(keys: Array, places: Array, part: Array) -> None:
    for row in range(len(places)):
        values, words = part[row], keys[places[row, _WORD]]
        shift, mask = places[row, _SHIFT] & 63, places[row, _MASK]
        for state in range(len(words)):
            values[state] = words[state] >> shift & mask


@kernel
def _union_of(keys: Array) -> Array:
    union = np.zeros(keys.shape[1], np.int64)
    for word in range(keys.shape[1]):
        bits = 0
        for state in range(len(keys)):
            bits |= keys[state, word]
        union[word] = bits
    return union


@kernel
def _rows_in_use(occupied: Array, places: Array) -> int:
    for row in range(len(places) - 1, -1, -1):
        if occupied[places[row, _WORD]] >> places[row, _SHIFT] & places[row, _MASK]:
            return row + 1
    return 0


class StateTable:
    """A hash table with open addressing, which numbers keys in order of first sight."""

    def __init__(self, words: int) -> None:
        self.count = 0
        self._keys = np.empty((0, words), np.int64)
        self._cells = np.empty(0, np.int32)

    @property
    def keys(self) -> Array:
        return self._keys[: self.count]

    @property
    def size(self) -> int:
        """The bytes that the keys and the cells take."""
        return self.keys.nbytes + self._cells.nbytes

    def start_from(self, keys: Array) -> None:
        """Let these distinct keys have the first numbers."""
        self._keys, self.count = keys, len(keys)

    def reserve(self, more: int) -> None:
        """Make room for `more` states. Pages of keys that stay untouched cost nothing."""
        keys, most = self.keys, self.count + more
        if most > len(self._keys):
            self._keys = np.empty((most, keys.shape[1]), np.int64)
            self._keys[: self.count] = keys
        if 4 * most >= 3 * len(self._cells):
            wanted = max(2 * most, min(_CELLS_PER_STATE * most, _MOST_SPARE_CELLS))
            self._cells = np.full(4 * (wanted + 1), _EMPTY, np.int8).view(np.int32)  # by memset
            _refill(self._cells, self.keys)

    def number(self, keys: Array, children: Array) -> None:
        """Replace each UNSETTLED child by its state's number, given in order of first sight.

        `children` is indexed by branch and parent; `keys` by branch, word and parent.
        """
        branches, words, _ = keys.shape
        constants = (0,) * branches, (0,) * words if words <= _FEW_WORDS else ()
        self.count = _number(keys, children, self._cells, self._keys, self.count, *constants)

    def places_in(self, keys: Array) -> Array | None:
        """For each state its row in `keys`, then the outcomes; None unless those are its keys."""
        count = self.count
        if len(keys) != count:
            return None
        self.reserve(count)
        numbers = np.full((1, count), UNSETTLED, np.int32)
        self.number(np.ascontiguousarray(keys.T)[None], numbers)
        if self.count > count:
            return None
        places = np.empty(count + 2, np.int32)
        places[numbers[0]], places[-2:] = np.arange(count), (Outcome.FAILS, Outcome.WORKS)
        return places


@intrinsic  # type: ignore[untyped-decorator]
def _prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start loading `array[index]` into the cache."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), ir.IntType(8).as_pointer())
        flag = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
        for_reading, keep_close, is_data = flag(0), flag(3), flag(1)
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(function, [address, for_reading, keep_close, is_data])

    return types.void(array, index), generate


@inline
def _mixed(code: Any, word: int) -> Any:
    code = (code ^ np.uint64(word)) * _GOLDEN_RATIO
    return (code ^ code >> np.uint64(32)) * _GOLDEN_RATIO


@inline
def _home(code: Any, size: Any) -> Any:
    """The first cell in which to look for a key with this hash code."""
    return (code >> np.uint64(32)) * size >> np.uint64(32)


@inline
def _next(cell: Any, size: Any) -> Any:
    return cell + np.uint64(1) if cell + np.uint64(1) < size else np.uint64(0)


@kernel
def set_digest(keys: Array) -> Any:
    """A hash of the rows that their order does not change."""
    digest, words = np.uint64(0), keys.reshape(-1)
    for index in range(len(words)):
        digest += _mixed(np.uint64(0), words[index]) >> np.uint64(8)
    return digest


@kernel
def _refill(cells: Array, stored: Array) -> None:
    size, homes = np.uint64(len(cells)), np.empty(_RUN, np.uint32)
    for start in range(0, len(stored), _RUN):
        run = stored[start : start + _RUN]
        for index in range(len(run)):
            code = np.uint64(0)
            for word in range(run.shape[1]):
                code = _mixed(code, run[index, word])
            homes[index] = _home(code, size)
            _prefetch(cells, homes[index])
        for index in range(len(run)):
            cell = np.uint64(homes[index])
            while cells[cell] != _EMPTY:
                cell = _next(cell, size)
            cells[cell] = start + index


@kernel
def _look_up(
    queue: Array,
    homes: Array,
    numbers: Array,
    cells: Array,
    keys: Array,
    count: Any,
    few_words: tuple[int, ...],
) -> Any:
    """Number the keys in `queue`, and give the new count of states."""
    words, stored = np.uint64(len(few_words) or keys.shape[1]), keys.reshape(-1)
    size = np.uint64(len(cells))
    for index in range(np.uint64(2 * _AHEAD)):
        _prefetch(cells, homes[index])
    for index in range(np.uint64(len(numbers))):
        # A lookup waits for memory twice: for the cell, and for the key that it names.
        _prefetch(cells, homes[index + np.uint64(2 * _AHEAD)])
        _prefetch(stored, cells[homes[index + np.uint64(_AHEAD)]] * np.int64(words))
        if numbers[index] != UNSETTLED:
            continue
        cell = np.uint64(homes[index])
        while True:
            number = np.uint64(cells[cell])
            if cells[cell] == _EMPTY:
                number = cells[cell] = count
                count += np.uint64(1)
                for word in range(words):
                    stored[number * words + word] = queue[index * words + word]
                break
            difference = 0
            for word in range(words):
                difference |= stored[number * words + word] ^ queue[index * words + word]
            if not difference:
                break
            cell = _next(cell, size)
        numbers[index] = number
    return count


@kernel
def _number(
    keys: Array,
    children: Array,
    cells: Array,
    stored: Array,
    count: int,
    branches: tuple[int, ...],
    few_words: tuple[int, ...],
) -> Any:
    """Number the children in runs, and give the new count of states.

    The tuples tell the compiler their lengths, so that it can unroll the inner loops.
    `few_words` is empty for long keys, which share one compiled version.
    """
    # Indices are unsigned throughout, which spares Numba's check for negative ones.
    size, free = np.uint64(len(cells)), np.uint64(count)
    ways, words = np.uint64(len(branches)), np.uint64(len(few_words) or keys.shape[1])
    queue = np.empty(_RUN * len(branches) * keys.shape[1], np.int64)
    numbers = np.empty(_RUN * len(branches), np.int32)
    homes = np.zeros(_RUN * len(branches) + 2 * _AHEAD, np.uint32)
    for start in range(0, children.shape[1], _RUN):
        first, length = np.uint64(start), np.uint64(min(_RUN, children.shape[1] - start))
        for parent in range(length):
            for branch in range(ways):
                index, code = parent * ways + branch, np.uint64(0)
                for word in range(words):
                    queue[index * words + word] = keys[branch, word, first + parent]
                    code = _mixed(code, keys[branch, word, first + parent])
                homes[index], numbers[index] = _home(code, size), children[branch, first + parent]
        free = _look_up(queue, homes, numbers[: length * ways], cells, stored, free, few_words)
        for parent in range(length):
            for branch in range(ways):
                children[branch, first + parent] = numbers[parent * ways + branch]
    return np.int64(free)
