"""Running a batch."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from symrel.analysis.reliability import reliability
from symrel.batches.networks import check_options, is_path, named, system_of
from symrel.batches.planning import Plan, Sweep
from symrel.batches.processes import LocalProcesses
from symrel.batches.rows import Answer, Batch
from symrel.batches.solving import UNDECIDED, Settings, solve
from symrel.batches.table_file import TableFile
from symrel.batches.tables import FORMATS, Layout
from symrel.engine import METHODS, Order
from symrel.errors import InputError
from symrel.formats.files import is_same_file
from symrel.model import builtin
from symrel.model.requirements import Reach, Requirement
from symrel.model.system import System
from symrel.model.validation import check_flags, checks_flags
from symrel.support.memory import parse_size
from symrel.support.parallel import check_executor, spread
from symrel.support.run import Progress
from symrel.support.text import printable

_SUFFIXES = {".csv": "csv", ".jsonl": "jsonl", ".ndjson": "jsonl"}


@checks_flags
def batch(
    networks: Any,
    requirement: Requirement | None = None,
    *,
    pairs: bool = False,
    sweep_p: Iterable[Any] | None = None,
    sweep_q: Iterable[Any] | None = None,
    output: str | os.PathLike[str] | None = None,
    format: str | None = None,
    overwrite: bool = False,
    executor: Executor | None = None,
    workers: int | None = None,
    exact: bool = False,
    method: str = "auto",
    backend: str = "auto",
    order: Order = "auto",
    max_memory: float | str | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Batch:
    """The reliability of many systems, side by side. One that fails gives a row with its error.

    `networks` is a system, a graph, a file or a built-in's name; or a list of these; or a mapping
    from names to these. All but systems are built with `requirement` and with `options`, which are
    those of `System`, such as `p`.

    With `pairs` there is a row for each pair of vertices, in place of the requirement, whose
    deadline alone is kept. With `sweep_p` or `sweep_q` there is a row for each value, which every
    link takes.

    `output` is a file for the table, whose `format` is 'csv' or 'jsonl'; left out, its suffix
    decides. The same call again keeps the rows that it has. If it has answers that this call would
    not give, it is refused, unless `overwrite` lets those go.

    The work runs on `workers` local processes, by default one for each core, or else on any
    `concurrent.futures` `executor`. The other options are those of `reliability`, for each row.

    >>> import symrel as sr
    >>> [row.reliability for row in sr.batch("bridge", sweep_p=["1/2", 1], exact=True)]
    [Fraction(1, 2), Fraction(1, 1)]
    """
    found, sweep = named(networks), Sweep.of(sweep_p, sweep_q)
    check_flags(perfect_terminals=options.get("perfect_terminals", False))
    check_options(options)
    perfect_pairs = bool(pairs and options.pop("perfect_terminals", False))
    if (options or requirement is not None) and any(isinstance(x, System) for x in found.values()):
        raise InputError(
            f"a system has its own {next(iter(options), 'requirement')}",
            "leave that out, or give graphs or files. For many values of p give sweep_p",
        )
    if sweep:
        if options.get("p") is not None or options.get("q") is not None:
            raise InputError("the sweep gives the links their probability", "leave out p and q")
        options["p"] = UNDECIDED
    notes: list[str] = []
    loaders = {
        name: partial(system_of, network, requirement, options, notes, pairs=pairs)
        for name, network in found.items()
        if not is_same_file(network, output)
    }
    order = order if isinstance(order, str) else list(order)
    plan = Plan(
        Settings(bool(exact), method, backend, order, max_memory), sweep, bool(pairs), perfect_pairs
    )
    run = Run(plan, output, format, overwrite=overwrite)
    if executor is not None and workers is not None:
        raise InputError("an executor has its own workers", "give one of the two")
    are_files = all(map(is_path, found.values()))
    with ExitStack() as cleanup:
        if executor is None:
            executor = cleanup.enter_context(LocalProcesses(workers))
        table = run.finish(loaders, executor, progress, are_files=are_files)
    return replace(table, notes=tuple(notes))


class Run:
    """One batch, from its checked settings to its table."""

    def __init__(
        self,
        plan: Plan,
        output: str | os.PathLike[str] | None,
        format: str | None,
        *,
        overwrite: bool,
    ) -> None:
        _check_settings(plan.settings)
        self._plan, self._output, self._overwrite = plan, output, overwrite
        self._layout = Layout(_format_of(output, format), plan.columns, plan.settings.exact)
        self._answers: dict[str, Answer] = {}

    def finish(
        self,
        loaders: Mapping[Hashable, Callable[[], System]],
        executor: Executor,
        progress: Progress | None,
        *,
        are_files: bool,
    ) -> Batch:
        check_executor(executor)
        if not loaders:
            raise InputError(
                f"{printable(self._output)} is also the input", "write to another file"
            )
        plan = self._plan
        with ExitStack() as cleanup:
            file = None
            if self._output is not None:
                file = cleanup.enter_context(closing(TableFile(self._output, self._layout)))
            for done, (name, load) in enumerate(loaders.items(), 1):
                plan.add(name, load, is_file=are_files)
                if progress:
                    progress("Reading", done, len(loaders))
            self._answers = file.resume(plan.cases, overwrite=self._overwrite) if file else {}
            resumed = len(self._answers)
            for key, refusal in plan.refusals.items():
                self._record(file, key, refusal)
            self._solve(executor, file, progress)
            if file:
                file.rewrite(plan.cases, self._answers)
        rows = (replace(c.row, **self._answers[key]._asdict()) for key, c in plan.cases.items())
        return Batch(tuple(rows), plan.columns, resumed)

    def lines(self) -> Iterable[str]:
        """The finished table, as its file would hold it."""
        yield self._layout.header
        for key, case in self._plan.cases.items():
            yield self._layout.line(key, case, self._answers[key])

    def _solve(self, executor: Executor, file: TableFile | None, progress: Progress | None) -> None:
        plan, settings = self._plan, self._plan.settings
        shares = settings.max_memory is None and settings.method in METHODS
        jobs = plan.jobs(self._answers)
        with closing(spread(executor, solve, jobs, shares_memory=shares)) as finished:
            for job, outcome in finished:
                if isinstance(outcome, Exception):
                    outcome = [Answer.of_error(outcome)] * len(job.keys)
                for key, answer in zip(job.keys, outcome, strict=True):
                    self._record(file, key, answer)
                if progress:
                    progress("Solving", len(self._answers), len(plan.cases))

    def _record(self, file: TableFile | None, key: str, answer: Answer) -> None:
        self._answers[key] = answer
        if file:
            file.append(key, self._plan.cases[key], answer)


def _format_of(output: object, format: str | None) -> str:
    if output is not None and not isinstance(output, str | os.PathLike):
        raise InputError(f"cannot resume from a {type(output).__name__}", "give a file's path")
    if format is None:
        format = "csv" if output is None else _SUFFIXES.get(Path(output).suffix.lower())
    if format not in FORMATS:
        raise InputError(
            "a batch writes csv or jsonl",
            "end the file's name with one of these, or give it as the format (--to)",
        )
    return format


def _check_settings(settings: Settings) -> None:
    """Try them on a single link, so that a mistake gives one error and not one in each row."""
    if settings.max_memory is not None:
        parse_size(settings.max_memory)
    link = System(builtin.network("complete:2"), Reach(0, 1), p=UNDECIDED)
    order = settings.order if isinstance(settings.order, str) else [0, 1]
    budget = None if settings.max_memory is None else "1GB"
    reliability(
        link, method=settings.method, backend=settings.backend, order=order, max_memory=budget
    )
