"""The claims about packing a state's fields into the words of its key."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from random import Random
from types import ModuleType
from typing import Any

import numpy as np
import z3

from symrel.engine.build import hash_table
from symrel.engine.rules.kernel import Shape
from verify.kernels.claims import Arrays, Claim, ProofSubject
from verify.kernels.integers import Term

_TYPES = np.int16, np.int32, np.int64
_SEEDED_LAYOUTS = 20


def _most_bits(dtype: Any) -> int:
    return int(np.iinfo(dtype).bits) - 1


def _field(dtype: Any) -> Claim:
    """The place is unknown too, so this covers a field of any layout."""

    def draw(random: Random) -> Arrays:
        bits = random.randint(0, _most_bits(dtype))
        shift, mask = random.randint(0, 64 - max(bits, 1)), (1 << bits) - 1
        others = random.getrandbits(64) & ~(mask << shift)
        return [
            np.array([[random.getrandbits(bits)]], dtype),
            np.array([shift, mask], np.int64),
            np.array([[others]], np.uint64).view(np.int64),
        ]

    def given(inputs: Arrays) -> Term:
        value, (shift, mask), word = _wide(inputs[0].item()), inputs[1], inputs[2].item()
        return [
            z3.And(mask & mask + 1 == 0, z3.ULT(mask, 1 << _most_bits(dtype))),
            z3.And(z3.ULT(shift, 64), z3.LShR(mask << shift, shift) == mask),
            value & ~mask == 0,
            word & mask << shift == 0,
        ]

    def act(module: ModuleType, arrays: Arrays) -> Arrays:
        part, place, keys = arrays
        places = np.array([[0, *place]], place.dtype)
        module._pack(part, places, keys)
        part[:] = -1
        module._unpack(keys, places, part)
        return [part, keys]

    def wanted(inputs: Arrays, outputs: Arrays) -> dict[str, Term]:
        (shift, mask), old, new = inputs[1], inputs[2].item(), outputs[1].item()
        return {
            "the field comes back": outputs[0].item() == inputs[0].item(),
            "the word's other bits are kept": new & ~(mask << shift) == old,
            "the field lies at its place": z3.LShR(new, shift) & mask == _wide(inputs[0].item()),
        }

    return Claim(f"a field of {dtype.__name__}", draw, given, act, wanted, rounds=1)


def _wide(value: Term) -> Term:
    return z3.SignExt(64 - value.size(), value)


def _layout(*shapes: Shape) -> Claim:
    """Two states are packed side by side. Since they come back, unequal states get unequal keys."""

    def draw(random: Random) -> Arrays:
        def row(bits: int) -> list[int]:
            return [random.getrandbits(bits) * random.getrandbits(1) for _ in range(2)]

        parts = [np.array(list(map(row, shape.bits)), shape.dtype) for shape in shapes]
        return [*parts, np.zeros(1, np.int64)]  # the last only lends the keys its type

    def given(inputs: Arrays) -> Term:
        return [
            z3.LShR(value, bits) == 0
            for part, shape in zip(inputs[:-1], shapes, strict=True)
            for row, bits in zip(part, shape.bits, strict=True)
            for value in row
        ]

    def act(module: ModuleType, arrays: Arrays) -> Arrays:
        *parts, word = arrays
        typed = (Shape(part.dtype, shape.bits) for part, shape in zip(parts, shapes, strict=True))
        layout = module.Layout(tuple(typed))
        keys = np.zeros((layout.words, 2), word.dtype)
        layout.pack(parts, keys)
        by_state = keys.T.copy()
        in_use = [getattr(rows, "term", rows) for rows in layout.rows_in_use(by_state)]
        return [*layout.unpack(by_state), np.array(in_use, word.dtype)]

    def wanted(inputs: Arrays, outputs: Arrays) -> dict[str, Term]:
        back, counted = [], []
        for old, new, in_use in zip(inputs[:-1], outputs[:-1], outputs[-1], strict=True):
            back += [one == other for one, other in zip(old.flat, new.flat, strict=True)]
            rows = z3.BitVecVal(0, 64)
            for index, row in enumerate(old):
                rows = z3.If(z3.Or([value != 0 for value in row]), index + 1, rows)
            counted.append(in_use == rows)
        return {
            "each field comes back": z3.And(back),
            "the rows in use end with the last that is not zero": z3.And(counted),
        }

    return Claim(f"a layout of {[shape.bits for shape in shapes]} bits", draw, given, act, wanted)


def _layouts(slots: int) -> Iterator[Claim]:
    for bits in ((63, 1, 0, 1), (32, 32, 1), (33, 32, 63)):  # a word just full, and just too full
        yield _layout(Shape(np.int64, bits))
    random = Random(0)
    for _ in range(_SEEDED_LAYOUTS):
        shapes = []
        for dtype in random.choices(_TYPES, k=3):
            width = partial(random.randint, 0, _most_bits(dtype))
            shapes.append(Shape(dtype, tuple(width() for _ in range(random.randint(1, slots)))))
        yield _layout(*shapes)


SUBJECTS = {
    "key-field": ProofSubject(
        hash_table,
        lambda _: map(_field, _TYPES),
        lambda _: "every value, width and place in a word",
    ),
    "key-layout": ProofSubject(
        hash_table, _layouts, lambda _: "every pair of states, in these layouts only"
    ),
}
