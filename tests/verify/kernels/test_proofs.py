"""The kernels are proved at a small width, and a fault planted in each move fails its proof."""

import inspect
from itertools import product
from random import Random
from types import ModuleType

import numpy as np
import pytest
import z3
from click.testing import CliRunner

from symrel.engine.rules.partition import word_kernel
from symrel.support.run import Run
from verify.kernels import command, partitions, words
from verify.kernels.claims import Prover
from verify.kernels.command import SUBJECTS, first_unproved, kernels


def with_fault(name, right, wrong):
    source = inspect.getsource(SUBJECTS[name].module)
    assert source.count(right) == 1
    return source.replace(right, wrong)


@pytest.mark.parametrize("name", SUBJECTS)
def test_proved_at_a_small_width(name):
    slots = "4" if name.startswith("word") else "2"
    result = CliRunner().invoke(kernels, [name, "--slots", slots], catch_exceptions=False)
    assert result.exit_code == 0, result.stdout
    assert int(result.stdout.splitlines()[-1].split()[0]) > 0


FAULTS = [
    ("word-states", "np.zeros((1, 1), np.int64)", "np.ones((1, 1), np.int64)"),
    ("word-enter", "_POINTER + slot)", "_POINTER + slot + 1)"),
    ("word-enter", "member[self._anchors]", "member[0]"),
    ("word-carry", "max(ours, theirs))", "ours)"),
    ("word-carry", "(dropped - kept) * followers", "followers"),
    ("word-carry", " | (min(ours, theirs) == _FAILED)", ""),
    ("word-decide", "(_CLEAR, slot, 2)", "(_CLEAR, slot, 1)"),
    ("word-leave", " & (word < 2 * _CUT_OFF)", ""),
    ("word-leave", "_cell(word, slot) == _MARKED", "_cell(word, slot) >= _MARKED"),
    ("word-settle", "blocks + cut_off == 1", "blocks == 1"),
    ("word-settle", "words[state] >= _CUT_OFF", "words[state] > _CUT_OFF"),
    ("word-children", "_copy(parents[start : start + _RUN], shared)", "_copy(parents[:1], shared)"),
    ("key-field", "np.int64(values[state]) << shift", "np.int32(values[state] << shift)"),
    ("key-field", "words[state] >> shift & mask", "words[state] >> shift"),
    ("key-layout", "shift += bits", "shift += bits // 2"),
    ("key-layout", "return row + 1", "return row"),
    ("leads-sets", "part.dtype.type(-bit)", "part.dtype.type(-2 * bit)"),
    ("leads-sets", "REACHED if (leads | more) & REACHED else leads | more", "leads | more"),
    ("leads-moves", "if head == undecided:", "if False:"),
    ("leads-moves", "if inward != self._goal.backwards", "if inward"),
    ("leads-settle", "reached_with_it > need", "reached_with_it >= need"),
    ("leads-settle", "size + unseen < need", "size < need"),
]


@pytest.mark.parametrize(("name", "right", "wrong"), FAULTS)
def test_a_planted_fault_has_a_counterexample(name, right, wrong):
    subject, slots = SUBJECTS[name], 4 if name.startswith("word") else 2
    _, unproved = first_unproved(subject, slots, Run(), with_fault(name, right, wrong))
    assert unproved.reason.startswith("it is not so that")
    # On the counterexample, the real compiled kernel does not do what the faulty source does.
    real = unproved.claim.act(subject.module, [it.copy() for it in unproved.counterexample])
    assert [it.tolist() for it in real] != [it.tolist() for it in unproved.outputs]


def test_a_fault_that_needs_every_slot_is_found_only_there():
    """A pointer to the highest slot would not fit in a cell."""
    source = with_fault("word-carry", "dropped < MOST_SLOTS - 1", "dropped < MOST_SLOTS - 2")
    prover = Prover(word_kernel, Run(), source)

    def carry(slots, tail):
        return list(SUBJECTS["word-carry"].claims(slots))[tail * slots]

    assert prover.unproved(carry(13, 12)) is None
    unproved = prover.unproved(carry(14, 12))
    word = unproved.counterexample[0].item()
    assert word >> 4 * 13 & 0xF == partitions.POINTER + 12

    faulty = ModuleType("faulty")  # Numba makes the same of it as the symbolic execution did
    exec(source.replace("@kernel", "@inline"), vars(faulty))
    assert unproved.claim.act(faulty, [np.array([[word]])])[0] == unproved.outputs[0]


def test_the_command_shows_a_counterexample_and_fails(monkeypatch):
    source = with_fault("word-leave", "(_CLEAR, slot, 1)", "(_CLEAR, slot, 0)")
    monkeypatch.setattr(command, "Prover", lambda module, run, _: Prover(module, run, source))
    result = CliRunner().invoke(kernels, ["word-leave", "--slots", "2"])
    assert result.exit_code == 1
    assert "NOT PROVED  Leave(slot=0)" in result.stdout
    assert "inputs  0x" in result.stdout


def test_what_runs_out_of_time_is_not_proved():
    result = CliRunner().invoke(kernels, ["word-carry", "--max-seconds", "0.001"])
    assert (result.exit_code, "NOT PROVED" in result.stdout) == (1, True)


def test_a_false_premise_proves_nothing():
    claim = next(SUBJECTS["word-leave"].claims(2))._replace(given=lambda _: z3.BoolVal(False))
    assert "premise" in Prover(word_kernel, Run()).unproved(claim).reason


def test_terms_that_differ_from_the_compiled_kernel_prove_nothing():
    source = with_fault("word-leave", "(_CLEAR, slot, 1)", "(_CLEAR, slot, 0)")
    prover = Prover(word_kernel, Run(), source)
    claims = (it._replace(wanted=lambda *_: {}) for it in SUBJECTS["word-leave"].claims(3))
    assert "compiled" in next(filter(None, map(prover.unproved, claims))).reason


def test_the_valid_words_are_as_many_as_the_states():
    """Of three vertices, k work. They form j blocks in S(k, j) ways, each marked or not."""
    states = 1 + 3 * 2 + 3 * (2 + 4) + (2 + 3 * 4 + 8)
    word = z3.BitVec("word", 64)
    solver, found = z3.SolverFor("QF_BV"), set()
    solver.add(partitions.is_valid(word, 3))
    while solver.check() == z3.sat:
        found.add(value := solver.model()[word].as_long())
        solver.add(word != value)
    assert len(found) == 4 * states  # for each count of blocks that were cut off
    random = Random(0)
    assert {words.random_word(random, 3) for _ in range(30_000)} == found


def test_the_full_run_has_every_move_of_the_widest_frontier():
    assert partitions.SLOTS == word_kernel.MOST_SLOTS
    names = {claim.name for claim in SUBJECTS["word-carry"].claims(partitions.SLOTS)}
    assert all(
        any(f"tail={tail}, head={head}," in name for name in names)
        for tail, head in product(range(word_kernel.MOST_SLOTS), repeat=2)
    )
