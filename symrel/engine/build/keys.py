"""Packing the fields of states into keys of as many 64-bit words as they need."""

from __future__ import annotations

import numpy as np

from symrel.engine.jit import Array, kernel
from symrel.engine.rules.kernel import Shape

_WORD_BITS = 64
_WORD, _SHIFT, _MASK = range(3)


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
