"""Claims about a kernel, and how one is proved."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator
from random import Random
from types import ModuleType
from typing import NamedTuple, TypeAlias

import numpy as np
import z3

from symrel.engine.jit import Array
from symrel.support.run import Run
from verify.kernels.execution import Execution
from verify.kernels.integers import Term, UnmodelledError, as_terms, unknowns

SAMPLES = 20
"""On this many seeded inputs, each claim's terms are compared with the compiled kernel."""

Arrays: TypeAlias = list[Array]


class Claim(NamedTuple):
    """Whenever the inputs are as `given`, the outputs of `act` are as `wanted`."""

    name: str
    draw: Callable[[Random], Arrays]
    """Random inputs that the claim should cover. The unknowns take their shapes and types."""
    given: Callable[[Arrays], Term]
    act: Callable[[ModuleType, Arrays], Arrays]
    """Calls the kernel. It is run on the symbolic module, and on the compiled one."""
    wanted: Callable[[Arrays, Arrays], dict[str, Term]]
    """Named facts about inputs and outputs. They must hold for all values of any other variable."""
    rounds: int = 0
    """How far to unroll a loop whose end depends on the inputs."""


class ProofSubject(NamedTuple):
    """A family of claims about one module."""

    module: ModuleType
    claims: Callable[[int], Iterator[Claim]]
    """The claims for frontiers of up to this many slots."""
    scope: Callable[[int], str]
    """What those claims cover, in words."""


class Unproved(NamedTuple):
    claim: Claim
    reason: str
    counterexample: Arrays | None = None
    outputs: Arrays | None = None
    """What the source makes of the counterexample."""

    def __str__(self) -> str:
        lines = [f"{self.claim.name}: {self.reason}"]
        for label, arrays in (("inputs ", self.counterexample), ("outputs", self.outputs)):
            if arrays:
                cells = (" ".join(f"{value:#x}" for value in array.flat) for array in arrays)
                lines.append(f"  {label} {' | '.join(cells)}")
        return "\n".join(lines)


class Prover:
    def __init__(self, module: ModuleType, run: Run, source: str | None = None) -> None:
        """`source` stands in for the module's own, so that a test can plant a fault in it."""
        self._compiled, self._run = module, run
        self._execution = Execution(source or inspect.getsource(module))

    def unproved(self, claim: Claim) -> Unproved | None:
        """None if the claim is proved. Raises `BudgetError` if the time runs out."""
        random = Random(claim.name)
        samples = [claim.draw(random) for _ in range(SAMPLES)]
        inputs = [unknowns(f"in{n}", it.shape, it.dtype) for n, it in enumerate(samples[0])]
        self._execution.restart(claim.rounds)
        try:
            results = claim.act(self._execution.module, [array.copy() for array in inputs])
        except UnmodelledError as error:
            return Unproved(claim, f"there is no model of {error}")
        outputs = [as_terms(array) for array in results]
        given = z3.And(claim.given(inputs))
        facts = {what: z3.And(terms) for what, terms in self._execution.obligations.items()}
        facts |= claim.wanted(inputs, outputs)

        models = [_model_of(inputs, sample) for sample in samples]
        for model, sample in zip(models, samples, strict=True):
            if not z3.is_true(model.eval(given)):  # or a false premise would prove anything
                return Unproved(claim, "its premise leaves out a valid input", sample)
        for what, fact in facts.items():
            if (model := self._model(z3.And(given, z3.Not(fact)))) is not None:
                reason = f"it is not so that {what}"
                return Unproved(claim, reason, _values(model, inputs), _values(model, outputs))
        for model, sample in zip(models, samples, strict=True):
            compiled = claim.act(self._compiled, [array.copy() for array in sample])
            found = _values(model, outputs)
            if [it.tolist() for it in found] != [it.tolist() for it in compiled]:
                return Unproved(claim, "the compiled kernel gives something else", sample, found)
        return None

    def _model(self, formula: Term) -> z3.ModelRef | None:
        self._run.check()
        # Flattened sums no longer share their adders, and Z3 must then prove that those agree.
        solver = z3.Then(z3.With("simplify", flat=False), "bit-blast", "sat").solver()
        solver.set(timeout=min(int(1000 * self._run.seconds_left) + 1, 2**31))
        solver.add(formula)
        result = solver.check()
        if result == z3.unknown:
            raise self._run.out_of_time(f"Z3 gave no answer ({solver.reason_unknown()})")
        return None if result == z3.unsat else solver.model()


def _model_of(inputs: Arrays, sample: Arrays) -> z3.ModelRef:
    model = z3.Model()
    for variables, values in zip(inputs, sample, strict=True):
        for variable, value in zip(variables.flat, values.flat, strict=True):
            model.update_value(variable, z3.BitVecVal(int(value), variable.size()))
    return model


def _values(model: z3.ModelRef, arrays: Arrays) -> Arrays:
    return [
        np.array(
            [model.eval(term, model_completion=True).as_signed_long() for term in array.flat],
            str(array.dtype.metadata["holds"]),  # type: ignore[index]
        ).reshape(array.shape)
        for array in arrays
    ]
