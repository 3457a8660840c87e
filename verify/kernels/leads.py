"""The claims about OBDD-A's kernel, which keeps each set of leads in the bits of one integer.

The definitions say of one unknown slot whether it is in a set, so they hold for every slot.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import product
from random import Random
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
import z3

from symrel.engine.frontier.goals import PathGoal, Tally
from symrel.engine.frontier.moves import Ahead, Carry, Close, Decide, Enter, Leave, Move
from symrel.engine.jit import integers_for
from symrel.engine.levels import Outcome
from symrel.engine.rules.combined.kernel import LEAD_BITS
from symrel.engine.rules.kernel import UNSETTLED
from symrel.engine.rules.reachability import kernel as path_kernel
from verify.kernels.claims import Arrays, Claim, ProofSubject
from verify.kernels.integers import Term

_FULLEST = tuple({integers_for(slots + 1): slots for slots in range(LEAD_BITS)}.values())
"""The most slots that each integer type is given."""
_MOST_MOVE_SLOTS = 5
_MOST_TARGETS = 3
_ANY_SLOT = z3.BitVec("slot", 6)


class LeadSet(NamedTuple):
    """A source has `reached` the vertex; or else the slots that it `has` lead to it."""

    reached: Term
    has: Callable[[Term], Term]


_EMPTY = LeadSet(False, lambda _: False)


def _only(slot: int) -> LeadSet:
    return LeadSet(False, lambda other: other == slot)


def _united(old: LeadSet, more: LeadSet, when: Term = True) -> LeadSet:
    return LeadSet(
        z3.Or(old.reached, z3.And(when, more.reached)),
        lambda slot: z3.Or(old.has(slot), z3.And(when, more.has(slot))),
    )


def _extended(old: LeadSet, slot: int, more: LeadSet) -> LeadSet:
    """What leads to the slot leads on to whatever the slot leads to."""
    return _united(old, more, when=z3.And(z3.Not(old.reached), old.has(z3.BitVecVal(slot, 6))))


def _dropped(old: LeadSet, slot: int) -> LeadSet:
    return LeadSet(old.reached, lambda other: z3.And(other != slot, old.has(other)))


def _renumbered(old: LeadSet, slot: int) -> LeadSet:
    """The slots from this one on move up."""
    return LeadSet(
        old.reached,
        lambda it: z3.And(it != slot, old.has(z3.If(z3.UGT(it, slot), it - 1, it))),
    )


def _moved(sets: list[LeadSet], slots: int, move: Move, backwards: bool) -> list[LeadSet]:
    """The frontier's sets, and then the targets', after a move."""
    sets = list(sets)
    match move:
        case Enter(slot, (source, target)):
            sets = [_renumbered(it, slot) for it in sets]
            sets[slots:slots] = [_only(slot)] * target
            sets.insert(slot, LeadSet(True, _EMPTY.has) if source else _only(slot))
        case Decide(slot, up=True):
            sets = [_extended(it, slot, sets[slot]) for it in sets]
        case Decide(slot, up=False):
            sets = [_dropped(it, slot) for it in sets]
            sets[slot] = _EMPTY
        case Carry(tail, head, directed, undecided):
            ways = [(tail, head), (head, tail)]
            for start, end in [ways[backwards]] if directed else ways:
                # A path may start or end at a vertex that is undecided, but not pass through it.
                more = _only(start) if start == undecided else sets[start]
                if end == undecided:
                    sets[end] = _united(sets[end], more)
                else:
                    sets = [_extended(it, end, more) for it in sets]
        case Close(slot, inward) if inward != backwards:  # nothing more can reach it
            sets = [_dropped(it, slot) for it in sets]
        case Close(slot):  # it can reach nothing more
            sets[slot] = _EMPTY
        case Leave(slot):
            sets = [_dropped(it, slot) for index, it in enumerate(sets) if index != slot]
    return sets


def _meaning(value: Term) -> LeadSet:
    """Bit 0 says that it is reached, and bit i + 1 that slot i leads to it."""
    slots = z3.LShR(z3.ZeroExt(64 - value.size(), value), 1)
    return LeadSet(
        z3.Extract(0, 0, value) == 1,
        lambda slot: z3.Extract(0, 0, z3.LShR(slots, z3.ZeroExt(58, slot))) == 1,
    )


def _is_valid(value: Term, slots: int) -> Term:
    return z3.Or(value == 1, z3.And(value & 1 == 0, z3.LShR(value, slots + 1) == 0))


def _facts(values: list[Term], defined: list[LeadSet], slots: int) -> dict[str, Term]:
    equal = [len(values) == len(defined)]
    for found, wanted in zip(map(_meaning, values), defined, strict=False):
        has = z3.And(z3.Not(wanted.reached), wanted.has(_ANY_SLOT))
        equal += [found.reached == wanted.reached, found.has(_ANY_SLOT) == has]
    return {
        "the state stays valid": z3.And([_is_valid(value, slots) for value in values]),
        "the move equals its definition": z3.And(equal),
    }


def _random_sets(random: Random, count: int, slots: int) -> Any:
    sets = [random.choice((0, 1, *[2 * random.getrandbits(slots)] * 4)) for _ in range(count)]
    return np.array(sets, integers_for(slots + 1)).reshape(count, 1)


def _kernel(module: ModuleType, every: bool, backwards: bool = False) -> Any:
    goal = PathGoal(Tally(0, 1, False), (Tally(1, 1, every),), backwards)
    return module.PathKernel(goal, _FULLEST[0])


def _operation(name: str, slots: int, slot: int) -> Claim:
    """Every move is made of these, on each set in turn."""
    before = slots - (name == "make_room")

    def draw(random: Random) -> Arrays:
        return [_random_sets(random, 2, before).astype(integers_for(slots + 1))]

    def act(module: ModuleType, arrays: Arrays) -> Arrays:
        part, more, bit = arrays[0][:1], arrays[0][1], 2 << slot
        arguments = {"unite": (part[0], more), "extend": (part, bit, more)}.get(name, (part, bit))
        getattr(_kernel(module, False), f"_{name}")(*arguments)
        return [part]

    def wanted(inputs: Arrays, outputs: Arrays) -> dict[str, Term]:
        old, more = map(_meaning, inputs[0].flat)
        defined = {
            "make_room": _renumbered(old, slot),
            "drop": _dropped(old, slot),
            "extend": _extended(old, slot, more),
            "unite": _united(old, more),
        }
        return _facts([outputs[0].item()], [defined[name]], slots)

    def given(inputs: Arrays) -> Term:
        return [_is_valid(value, before) for value in inputs[0].flat]

    return Claim(f"{name} at slot {slot} of {slots}", draw, given, act, wanted)


def _types_for(slots: int) -> tuple[int, ...]:
    return _FULLEST if slots >= _FULLEST[0] else (slots,)


def _operations(slots: int) -> Iterator[Claim]:
    for width in _types_for(slots):
        yield _operation("unite", width, 0)
        for name, slot in product(("make_room", "drop", "extend"), range(width)):
            yield _operation(name, width, slot)


def _move(move: Move, slots: int, backwards: bool = False, every: bool = False) -> Claim:
    after = slots + isinstance(move, Enter) - isinstance(move, Leave)

    def draw(random: Random) -> Arrays:
        needs = np.array([[random.randrange(9)]], np.int32)
        return [_random_sets(random, slots, slots), needs, _random_sets(random, 2, slots)]

    def given(inputs: Arrays) -> Term:
        sets = [*inputs[0].flat, *inputs[2].flat]
        return [z3.ULT(inputs[1].item(), 2**30), *(_is_valid(value, slots) for value in sets)]

    def act(module: ModuleType, parts: Arrays) -> Arrays:
        _kernel(module, every, backwards).move(parts, move)
        return parts

    def wanted(inputs: Arrays, outputs: Arrays) -> dict[str, Term]:
        old = [_meaning(value) for value in (*inputs[0].flat, *inputs[2].flat)]
        new = [*outputs[0].flat, *outputs[2].flat]
        more = move.member[1] if every and isinstance(move, Enter) else 0
        return _facts(new, _moved(old, slots, move, backwards), after) | {
            "the need counts the targets that must be reached": (
                outputs[1].item() == inputs[1].item() + more
            )
        }

    name = f"{move} on {slots} slots{', backwards' * backwards}{', all needed' * every}"
    return Claim(name, draw, given, act, wanted)


def _moves(most: int) -> Iterator[Claim]:
    flags = False, True
    for slots in range(1, min(most, _MOST_MOVE_SLOTS) + 1):
        yield _move(Leave(slots - 1), slots)
        for slot, flag in product(range(slots), flags):
            yield _move(Decide(slot, flag), slots)
            yield from (_move(Close(slot, flag), slots, backwards) for backwards in flags)
            for member in product((0, 1), repeat=2):
                yield _move(Enter(slot, member), slots - 1, every=flag)
        for tail, head in product(range(slots), repeat=2):
            for undecided, directed, backwards in product({-1, tail, head}, flags, flags):
                yield _move(Carry(tail, head, directed, undecided), slots, backwards)


def _settle(slots: int, targets: int, unseen: int, sources: int, every: bool) -> Claim:
    """Whatever happens later, the outcome is right, or the smaller state ends as the old one does.

    What happens later is a set of slots that get reached, and a number of the unseen targets.
    """
    to_come = 0 if every else unseen  # if all are needed, the need counts only those seen

    def draw(random: Random) -> Arrays:
        need = np.array([[random.randint(0, targets + 2)]], np.int32)
        frontier, part = (_random_sets(random, count, slots) for count in (slots, targets))
        return [frontier, need, part, np.array([7], np.int32)]

    def given(inputs: Arrays) -> Term:
        sets = [*inputs[0].flat, *inputs[2].flat]
        return [inputs[1].item() >= 0, *(_is_valid(value, slots) for value in sets)]

    def act(module: ModuleType, arrays: Arrays) -> Arrays:
        _kernel(module, every).settle(arrays[:3], Ahead((sources, unseen)), arrays[3])
        return arrays

    def is_met(state: Arrays, reached: Term, more: Term) -> Term:
        one = z3.BitVecVal(1, 32)
        hit = [z3.If(leads & (reached | 1) != 0, one, 0) for leads in state[2].flat]
        return sum(hit, more) >= state[1].item()

    def wanted(old: Arrays, new: Arrays) -> dict[str, Term]:
        reached, more = z3.BitVec("reached", old[0].item(0).size()), z3.BitVec("more", 32)
        outcome, can_spread = new[3].item(), z3.Or(sources > 0, *(it == 1 for it in old[0].flat))
        works = z3.And(is_met(old, 0, 0), not (every and unseen))
        fails = z3.And(z3.Not(works), z3.Not(z3.And(can_spread, is_met(old, -1, to_come))))
        defined = z3.If(
            works, int(Outcome.WORKS), z3.If(fails, int(Outcome.FAILS), z3.BitVecVal(UNSETTLED, 32))
        )
        goes_on = outcome == UNSETTLED
        return {
            "the outcome equals its definition": outcome == defined,
            "the state stays valid": z3.Implies(
                goes_on,
                z3.And(
                    z3.ULE(new[1].item(), old[1].item()),
                    *(one == other for one, other in zip(old[0].flat, new[0].flat, strict=True)),
                    *(_is_valid(value, slots) for value in new[2].flat),
                ),
            ),
            "the targets that are dropped cannot change the outcome": z3.Implies(
                z3.And(goes_on, z3.ULE(more, to_come)),
                is_met(new, reached, more) == is_met(old, reached, more),
            ),
        }

    name = f"settle {targets} targets, with {unseen} and {sources} sources to come"
    return Claim(name + ", all needed" * every, draw, given, act, wanted, rounds=targets)


def _targets_for(slots: int) -> int:
    return min(slots, _MOST_TARGETS)


def _settles(slots: int) -> Iterator[Claim]:
    for targets, sources in product(range(_targets_for(slots) + 1), (0, 1)):
        for unseen, every in ((0, False), (1, False), (2, False), (0, True), (1, True)):
            yield _settle(slots, targets, unseen, sources, every)


SUBJECTS = {
    "leads-sets": ProofSubject(
        path_kernel,
        _operations,
        lambda slots: f"every valid set of up to {_types_for(slots)[-1]} slots",
    ),
    "leads-moves": ProofSubject(
        path_kernel,
        _moves,
        lambda slots: f"every valid state of up to {min(slots, _MOST_MOVE_SLOTS)} slots, 2 targets",
    ),
    "leads-settle": ProofSubject(
        path_kernel,
        _settles,
        lambda slots: (
            f"every valid state of {slots} slots, up to {_targets_for(slots)} targets and 2 to come"
        ),
    ),
}
