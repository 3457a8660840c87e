"""The claims about the one-word kernel. Each goes through the methods that the engine calls."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from random import Random
from types import ModuleType
from typing import Any
from unittest.mock import patch

import numpy as np
import z3

from symrel.engine.frontier.goals import Tally
from symrel.engine.frontier.moves import Ahead, Carry, Close, Decide, Enter, Leave, Move, Step
from symrel.engine.rules.kernel import UNSETTLED
from symrel.engine.rules.partition import word_kernel
from verify.kernels import partitions
from verify.kernels.claims import Arrays, Claim, ProofSubject
from verify.kernels.integers import Term
from verify.kernels.partitions import MarkedPartition, is_alone, is_valid, meaning, same


def random_word(random: Random, slots: int, alone: int | None = None) -> int:
    """A valid word, in which the vertex in slot `alone` is connected to no other."""
    word = random.choice((0, 0, 0, 1, 2, 3)) << 56
    heads: list[int] = []
    for slot in range(slots):
        cell = random.choice((partitions.FAILED, *(partitions.PLAIN, partitions.MARKED) * 2))
        if slot != alone and heads and random.random() < 0.5:
            cell = partitions.POINTER + random.choice(heads)
        elif slot != alone and cell != partitions.FAILED:
            heads.append(slot)
        word += cell << 4 * slot
    return word


def _kernel(module: ModuleType) -> Any:
    """The terminals are the second group, so that reading another is a fault that shows."""
    return module.WordKernel(Tally(place=1, need=1, every=True))


def _move(
    move: Move,
    definition: Callable[[MarkedPartition], MarkedPartition],
    slots: int,
    slots_after: int,
    alone: int | None = None,
) -> Claim:
    def given(inputs: Arrays) -> Term:
        word = inputs[0].item()
        return z3.And(is_valid(word, slots), alone is None or is_alone(meaning(word), alone))

    def act(module: ModuleType, parts: Arrays) -> Arrays:
        _kernel(module).move(parts, move)
        return parts

    def wanted(inputs: Arrays, outputs: Arrays) -> dict[str, Term]:
        old, new = inputs[0].item(), outputs[0].item()
        return {
            "the state stays valid": is_valid(new, slots_after),
            "the move equals its definition": same(meaning(new), definition(meaning(old))),
        }

    def draw(random: Random) -> Arrays:
        return [np.array([[random_word(random, slots, alone)]], np.int64)]

    return Claim(repr(move), draw, given, act, wanted)


def _enter(slots: int) -> Iterator[Claim]:
    for slot, terminal in product(range(slots), (False, True)):
        definition = partial(partitions.entered, slot=slot, terminal=terminal)
        yield _move(Enter(slot, (int(not terminal), int(terminal))), definition, slots - 1, slots)


def _carry(slots: int) -> Iterator[Claim]:
    for tail, head in product(range(slots), repeat=2):
        definition = partial(partitions.joined, tail=tail, head=head)
        yield _move(Carry(tail, head, False, -1), definition, slots, slots)


def _decide(slots: int) -> Iterator[Claim]:
    for slot in range(slots):
        yield _move(Decide(slot, False), partial(partitions.failed, slot=slot), slots, slots, slot)
        for move in (Decide(slot, True), Close(slot, True), Close(slot, False)):
            yield _move(move, lambda state: state, slots, slots)


def _leave(slots: int) -> Iterator[Claim]:
    for slot in range(slots):
        yield _move(Leave(slot), partial(partitions.left, slot=slot), slot + 1, slot)


def _settle(slots: int) -> Iterator[Claim]:
    def draw(random: Random) -> Arrays:
        word = random_word(random, random.randint(0, slots))  # narrow ones work more often
        return [np.array([[word]], np.int64), np.array([7], np.int32)]

    def act(all_seen: bool, module: ModuleType, arrays: Arrays) -> Arrays:
        _kernel(module).settle(arrays[:1], Ahead((int(all_seen), int(not all_seen))), arrays[1])
        return arrays

    def wanted(all_seen: bool, inputs: Arrays, outputs: Arrays) -> dict[str, Term]:
        old, new, outcome = inputs[0].item(), outputs[0].item(), outputs[1].item()
        (key_bits,) = _kernel(word_kernel).shapes(None, [])[0].bits
        defined = partitions.outcome(meaning(old), all_seen)
        return {
            "the outcome equals its definition": outcome == defined,
            "a state that goes on is unchanged, and fits its key": z3.Implies(
                outcome == UNSETTLED, z3.And(new == old, z3.LShR(new, key_bits) == 0)
            ),
        }

    for all_seen in (False, True):
        yield Claim(
            f"settle with {'no' if all_seen else 'a'} terminal to come",
            draw,
            lambda inputs: is_valid(inputs[0].item(), slots),
            partial(act, all_seen),
            partial(wanted, all_seen),
        )


def _states(slots: int) -> Iterator[Claim]:
    def draw(random: Random) -> Arrays:
        return [np.array([random_word(random, slots) % 2**56 for _ in range(2)], np.int64)]

    def wanted(inputs: Arrays, outputs: Arrays) -> dict[str, Term]:
        (first, second), root = inputs[0], outputs[0].item()
        return {
            "the root is valid and empty": z3.And(is_valid(root, 0), meaning(root).cut_off == 0),
            "equal states have equal words": z3.Implies(
                same(meaning(first), meaning(second)), first == second
            ),
        }

    yield Claim(
        "the root, and one word for each state",
        draw,
        lambda inputs: [z3.And(is_valid(word, slots), word < 2**56) for word in inputs[0]],
        lambda module, _: _kernel(module).root(),
        wanted,
    )


def _children(_: int) -> Iterator[Claim]:
    """`children` only loops over moves, so it gets one small step that has each kind of move."""
    last, parents = 2, 3
    before, after = (Enter(0, (0, 1)),), (Leave(last),)
    down, up = (Decide(0, False),), (Carry(last, 0, False, -1),)

    def act(step: Step, branches: list[Any], module: ModuleType, arrays: Arrays) -> Arrays:
        kernel, (keys, outcomes) = _kernel(module), arrays
        # Runs of two states take a small batch over the end of a run. Compiled code keeps its own.
        with patch.object(module, "_RUN", module._RUN if module is word_kernel else 2):
            at_once = kernel.children(keys, step, branches)
        one_by_one = np.stack([keys.T.copy() for _ in branches]).astype(keys.dtype)
        for (branch, moves), state in product(enumerate(branches), range(parents)):
            parts = [one_by_one[branch, :, state : state + 1]]
            for move in step.before + moves + step.after:
                kernel.move(parts, move)
            kernel.settle(parts, step.ahead, outcomes[branch, state : state + 1])
        return [*at_once, one_by_one, outcomes]

    def draw(branches: int, random: Random) -> Arrays:
        keys = np.array([[random_word(random, last)] for _ in range(parents)], np.int64)
        return [keys, np.full((branches, parents), 7, np.int32)]

    def wanted(_: Arrays, outputs: Arrays) -> dict[str, Term]:
        pairs = zip(outputs[:2], outputs[2:], strict=True)
        equal = [a == b for x, y in pairs for a, b in zip(x.flat, y.flat, strict=True)]
        return {"it equals the moves made one by one": z3.And(equal)}

    for branches, unseen in (([down, up], 0), ([up], 1)):
        step = Step(before, down, up, after, Ahead((1 - unseen, unseen)), last)
        yield Claim(
            f"children on {len(branches)} of the branches",
            partial(draw, len(branches)),
            lambda inputs: [is_valid(word, last) for word in inputs[0].flat],
            partial(act, step, branches),
            wanted,
        )


def _every_state(slots: int) -> str:
    return f"every valid state of up to {slots} slots"


SUBJECTS = {
    "word-states": ProofSubject(word_kernel, _states, _every_state),
    "word-enter": ProofSubject(word_kernel, _enter, _every_state),
    "word-carry": ProofSubject(word_kernel, _carry, _every_state),
    "word-decide": ProofSubject(word_kernel, _decide, _every_state),
    "word-leave": ProofSubject(word_kernel, _leave, _every_state),
    "word-settle": ProofSubject(word_kernel, _settle, _every_state),
    "word-children": ProofSubject(
        word_kernel, _children, lambda _: "one step of 3 slots, on any 3 valid states"
    ),
}
