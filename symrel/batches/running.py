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
from symrel.batches.planning import BatchPlan, ProbabilitySweep
from symrel.batches.processes import LocalProcesses, ThisProcess
from symrel.batches.rows import Answer, Batch
from symrel.batches.solving import UNDECIDED, Settings, solve
from symrel.batches.table_file import FORMATS, TableFile, TableFormat
from symrel.engine import METHODS, Order
from symrel.errors import InputError
from symrel.formats.files import is_same_file
from symrel.model import builtin
from symrel.model.requirements import Reach, Requirement
from symrel.model.rule import Rule, RuleSystem
from symrel.model.system import System
from symrel.model.validation import check_flags, checks_flags
from symrel.support.parallel import check_executor, spread
from symrel.support.run import Progress, Run
from symrel.support.text import printable

_SUFFIXES = {".csv": "csv", ".jsonl": "jsonl", ".ndjson": "jsonl"}


@checks_flags
def batch(
    networks: Any,
    requirement: Requirement | Rule | None = None,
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
    max_seconds: float | None = None,
    max_memory: float | str | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Batch:
    """The reliability of many systems, side by side. One that fails gives a row with its error.

    Parameters
    ----------
    networks : System, graph, path or str, or a list or mapping of these
        Text names a file or a built-in network. A mapping's keys name the rows. All but systems
        are built with `requirement` and `options`.
    requirement : Requirement or Rule, optional
        By default what the command would ask of each network, such as `Connected()`.
    pairs : bool, default False
        Give a row for each pair of vertices, in place of the requirement, whose deadline alone
        is kept.
    sweep_p, sweep_q : iterable of numbers, or str, optional
        Give a row for each value, which every link takes. Text is '0.9,0.99' or 'START:STOP:STEP'.
    output : path, optional
        A file for the table. The same call again keeps the rows that it has, and tries those with
        errors again.
    format : {'csv', 'jsonl'}, optional
        The format of `output`. Left out, its suffix decides.
    overwrite : bool, default False
        Drop the answers in `output` that this call would not give. Otherwise it is refused.
    executor : concurrent.futures.Executor, optional
        Where the work runs, in place of local processes.
    workers : int, optional
        How many local processes to use. By default there is one for each core; but a batch with a
        `Rule` runs in this process, where the rule is defined.
    exact, method, backend, order
        As for `reliability`, for each row.
    max_seconds : float, optional
        The time limit for each row, from when its work starts. A row that overruns has the status
        'over-budget'. The points of a sweep that share a diagram share one limit.
    max_memory : float or str, optional
        Likewise for memory: bytes, or text such as '4GB'. By default the workers share half of
        what is free.
    progress : callable, optional
        Called with a task's name, the steps done and the steps in all.
    **options
        Those of `System`, such as `p`.

    Returns
    -------
    Batch
        The rows in the order asked. Its `errors` are those with no answer.

    Raises
    ------
    InputError
        For a mistake that would spoil every row, or an `output` that cannot be resumed.
    BudgetError
        If a sweep has over a million points.
    SymrelError
        If the executor stops.

    Examples
    --------
    >>> import symrel as sr
    >>> [row.reliability for row in sr.batch("bridge", sweep_p=["1/2", 1], exact=True)]
    [Fraction(1, 2), Fraction(1, 1)]
    """
    found, sweep = named(networks), ProbabilitySweep.of(sweep_p, sweep_q)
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
    settings = Settings(bool(exact), method, backend, order, max_memory, max_seconds)
    plan = BatchPlan(settings, sweep, bool(pairs), perfect_pairs)
    runner = BatchRunner(plan, output, format, overwrite=overwrite)
    if executor is not None and workers is not None:
        raise InputError("an executor has its own workers", "give one of the two")
    are_files = all(map(is_path, found.values()))
    # A worker imports a rule afresh: it lacks one from a script, and what was changed at run time.
    has_rule = any(isinstance(x, Rule | RuleSystem) for x in (requirement, *found.values()))
    with ExitStack() as cleanup:
        if executor is None:
            local = ThisProcess() if has_rule and workers is None else LocalProcesses(workers)
            executor = cleanup.enter_context(local)
        table = runner.finish(loaders, executor, Run(progress=progress), are_files=are_files)
    return replace(table, notes=tuple(notes))


class BatchRunner:
    """One batch, from its checked settings to its table."""

    def __init__(
        self,
        plan: BatchPlan,
        output: str | os.PathLike[str] | None,
        format: str | None,
        *,
        overwrite: bool,
    ) -> None:
        _check_settings(plan.settings)
        self._plan, self._output, self._overwrite = plan, output, overwrite
        self._format = TableFormat(_format_of(output, format), plan.columns, plan.settings.exact)
        self._answers: dict[str, Answer] = {}

    def finish(
        self,
        loaders: Mapping[Hashable, Callable[[], System]],
        executor: Executor,
        run: Run,
        *,
        are_files: bool,
    ) -> Batch:
        """Read, resume and solve. `run` shows the progress; each row has its own limits."""
        check_executor(executor)
        if not loaders:
            raise InputError(
                f"{printable(self._output)} is also the input", "write to another file"
            )
        plan = self._plan
        with ExitStack() as cleanup:
            file = None
            if self._output is not None:
                file = cleanup.enter_context(closing(TableFile(self._output, self._format)))
            for done, (name, load) in enumerate(loaders.items(), 1):
                plan.add(name, load, is_file=are_files)
                run.report("Reading", done, len(loaders))
            self._answers = file.resume(plan.cases, overwrite=self._overwrite) if file else {}
            resumed = len(self._answers)
            for key, refusal in plan.refusals.items():
                self._record(file, key, refusal)
            self._solve(executor, file, run)
            if file:
                file.rewrite(plan.cases, self._answers)
        rows = (replace(c.row, **self._answers[key]._asdict()) for key, c in plan.cases.items())
        return Batch(tuple(rows), plan.columns, resumed)

    def lines(self) -> Iterable[str]:
        """The finished table, as its file would hold it."""
        yield self._format.header
        for key, case in self._plan.cases.items():
            yield self._format.line(key, case, self._answers[key])

    def _solve(self, executor: Executor, file: TableFile | None, run: Run) -> None:
        plan, settings = self._plan, self._plan.settings
        shares = settings.max_memory is None and settings.method in METHODS
        jobs = plan.jobs(self._answers)
        with closing(spread(executor, solve, jobs, shares_memory=shares)) as finished:
            for job, outcome in finished:
                if isinstance(outcome, Exception):
                    outcome = [Answer.of_error(outcome)] * len(job.keys)
                for key, answer in zip(job.keys, outcome, strict=True):
                    self._record(file, key, answer)
                run.report("Solving", len(self._answers), len(plan.cases))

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
    Run(settings.max_seconds, settings.max_memory)
    link = System(builtin.network("complete:2"), Reach(0, 1), p=UNDECIDED)
    order = settings.order if isinstance(settings.order, str) else [0, 1]
    budget = None if settings.max_memory is None else "1GB"
    reliability(
        link, method=settings.method, backend=settings.backend, order=order, max_memory=budget
    )
