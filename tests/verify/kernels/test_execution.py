"""Symbolic execution does what Numba does, and refuses what it has no model of."""

from types import ModuleType

import numpy as np
import pytest
import z3

from symrel.support.run import Run
from verify.kernels.claims import Claim, Prover


def unproved(body, given=lambda x, y: True, rounds=0, dtype=np.int64, draw=range(4)):
    """Run `body` on x = a[0] and y = a[1], with nothing wanted but what execution itself needs."""
    lines = ["from symrel.engine.jit import inline", "@inline", "def f(a):", " x, y = a[0], a[1]"]
    source = "\n".join(lines + [f" {line}" for line in body.splitlines()])
    compiled = ModuleType("compiled")
    exec(source, vars(compiled))

    def act(module, arrays):
        module.f(*arrays)
        return arrays

    claim = Claim(
        body,
        lambda random: [np.array(random.choices(draw, k=4), dtype)],
        lambda inputs: z3.And(given(*inputs[0][:2])),
        act,
        lambda *_: {},
        rounds,
    )
    return Prover(compiled, Run(), source).unproved(claim)


def test_widths_signs_and_shifts_are_numbas():
    body = """\
a[0] = (x + y) >> 1
a[1] = (x << 9) ^ (x >> 3)
a[2] = (-x > 0) + (y < x) + (min(x, y) >> 40)
a[3] = ~y if x & 1 else max(x, y) * (y > 0)"""
    edges = [-(2**15), -(2**15), -129, -1, 0, 2**15 - 1, 2**15 - 1]
    assert unproved(body, dtype=np.int16, draw=edges) is None


def small(x, y):
    return z3.And(z3.ULT(x, 4), z3.ULT(y, 4))


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("a[0] = x + y", "in range"),
        ("a[0] = x - y", "in range"),
        ("a[0] = x * y", "in range"),
        ("a[0] = 3 * y", "in range"),
        ("a[0] = 1 << y", "in range"),
        ("a[0] = a[x]", "each index"),
        ("a[y] = 0", "each index"),
    ],
)
def test_what_is_undefined_must_be_ruled_out(body, reason):
    assert reason in unproved(body).reason
    assert unproved(body, small) is None


@pytest.mark.parametrize(
    "body",
    [
        "while x > 0:\n x -= 1\n a[2] ^= x + 1",
        "for i in range(x):\n if i == y:\n  return\n a[i] = 9",
        "for i in range(x, 0, -1):\n a[i] = a[i - 1]",
    ],
)
def test_an_unrolled_loop_must_have_ended(body):
    assert "each loop ends" in unproved(body, small, rounds=2).reason
    assert unproved(body, small, rounds=3) is None


@pytest.mark.parametrize(
    "body", ["a[0] = x // 2", "a[0] = 0.5", "if x:\n z = 1\na[0] = z", "while x:\n break"]
)
def test_what_has_no_model_is_not_proved(body):
    assert unproved(body, rounds=1).reason.startswith("there is no model")
