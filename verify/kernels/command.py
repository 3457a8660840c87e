"""`python -m verify kernels`."""

from __future__ import annotations

import sys
from time import process_time

import click

from symrel.errors import BudgetError
from symrel.support.run import Run
from symrel.support.text import counted
from verify.kernels import keys, leads, words
from verify.kernels.claims import SAMPLES, ProofSubject, Prover, Unproved
from verify.kernels.partitions import SLOTS

SUBJECTS = words.SUBJECTS | keys.SUBJECTS | leads.SUBJECTS


def first_unproved(
    subject: ProofSubject, slots: int, run: Run, source: str | None = None
) -> tuple[int, Unproved | None]:
    """How many claims were proved before the first that was not, and that one."""
    prover, proved = Prover(subject.module, run, source), 0
    for claim in subject.claims(slots):
        try:
            unproved = prover.unproved(claim)
        except BudgetError as error:
            unproved = Unproved(claim, str(error))
        if unproved:
            return proved, unproved
        proved += 1
    return proved, None


@click.command()
@click.argument("subjects", nargs=-1, type=click.Choice(list(SUBJECTS)))
@click.option(
    "--slots",
    default=SLOTS,
    show_default=True,
    type=click.IntRange(1, SLOTS),
    help="The widest frontier.",
)
@click.option(
    "--max-seconds",
    default=3600.0,
    show_default=True,
    type=click.FloatRange(0, min_open=True),
    help="What is not proved by then is reported so.",
)
def kernels(subjects: tuple[str, ...], slots: int, max_seconds: float) -> None:
    """Prove the kernels' source equal to their definitions; exit 1 unless all is proved."""
    run, total, open_ = Run(max_seconds), 0, 0
    for name in subjects or SUBJECTS:
        start = process_time()
        proved, unproved = first_unproved(SUBJECTS[name], slots, run)
        total, open_ = total + proved, open_ + bool(unproved)
        if unproved:
            click.echo(f"{name:<14} NOT PROVED  {unproved}")
        else:
            cost = f"{counted(proved, 'claim')}, {process_time() - start:.1f} s"
            click.echo(f"{name:<14} proved      {SUBJECTS[name].scope(slots)} ({cost})")
    click.echo(
        f"{counted(total, 'claim')} proved, and compared with the compiled kernel on {SAMPLES}"
        f" seeded inputs each; {counted(open_, 'subject')} not proved"
    )
    sys.exit(1 if open_ else 0)
