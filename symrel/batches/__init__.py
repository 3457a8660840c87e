"""Many networks, pairs or values of p, into one table."""

from symrel.batches.rows import Batch, BatchRow, Row
from symrel.batches.running import batch

__all__ = ["Batch", "BatchRow", "Row", "batch"]
