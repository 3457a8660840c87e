"""One polynomial's passes, made side by side on an executor."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass

from symrel.engine import Diagram, EngineOptions, PassRunner, Stats, count_pass
from symrel.model.system import System
from symrel.support.memory import MemoryLimit
from symrel.support.parallel import check_executor, spread


@dataclass(frozen=True)
class _Pass:
    """A worker sweeps for itself, since the levels are far larger than the system."""

    system: System
    engine: EngineOptions
    modulus: int


def passes_on(
    executor: Executor, system: System, diagram: Diagram, engine: EngineOptions
) -> PassRunner:
    """Runs the passes of `count_fold` on workers, and leaves their `stats` on the diagram."""
    check_executor(executor)
    run = engine["run"]
    sent: EngineOptions = {**engine, "backend": diagram.backend}

    def passes(moduli: list[int]) -> Iterator[tuple[int, list[int]]]:
        jobs = (_Pass(system, sent, modulus) for modulus in moduli)
        with closing(
            spread(executor, _count, jobs, shares_memory=not run.memory.requested)
        ) as finished:
            for done in range(len(moduli)):
                run.report("Counting on the workers", done, len(moduli))
                job, outcome = next(finished)
                if isinstance(outcome, Exception):
                    raise outcome
                remainders, diagram.stats = outcome
                yield job.modulus, remainders

    return passes


def _count(job: _Pass, share: int | None) -> tuple[list[int], Stats]:
    run = job.engine["run"].within(None)
    run.memory = MemoryLimit(run.memory.requested or share)
    diagram = Diagram(job.system, **job.engine | {"run": run})
    return count_pass(diagram, job.modulus), diagram.stats
