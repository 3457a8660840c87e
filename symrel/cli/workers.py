"""From --workers and --scheduler to an executor."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from symrel.cli.options import Options
from symrel.cli.request import note
from symrel.errors import InputError

if TYPE_CHECKING:
    from concurrent.futures import Executor


@contextmanager
def executor_for(given: Options) -> Iterator[Executor | None]:
    """The executor that --workers or --scheduler asks for; None if neither is given."""
    count, address = given.workers, given.scheduler
    if count is not None and address is not None:
        raise InputError("--workers is for this machine, and --scheduler for a cluster", "keep one")
    if address is not None:
        from symrel.batches.cluster import cluster_at

        # Dask logs a traceback for each job that a lost scheduler strands; one error says it all.
        logging.disable(logging.ERROR)
        try:
            with cluster_at(address, note) as executor:
                yield executor
        finally:
            logging.disable(logging.NOTSET)
    elif count is not None:
        from symrel.batches.processes import LocalProcesses

        with LocalProcesses(count) as executor:
            yield executor
    else:
        yield None
