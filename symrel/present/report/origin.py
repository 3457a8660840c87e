"""Where a report came from: what was said of its input, and the commands that repeat it."""

from __future__ import annotations

import shlex
from dataclasses import dataclass

from symrel.support.document import Command, Notation, Piece


@dataclass(frozen=True)
class Origin:
    notes: tuple[str, ...] = ()
    """Warnings about the input."""
    premise: str = ""
    """A sentence on how the probabilities were derived."""
    arguments: tuple[str, ...] = ()
    """The arguments that give any command this system; none if it was made in Python."""
    own_arguments: tuple[str, ...] = ()
    """The arguments that only `symrel report` takes."""

    def command(self, name: str, *more: str) -> Command:
        return Command(shlex.join(("symrel", name, *self.arguments, *more)))

    def advice(self, name: str, *more: str, call: str) -> list[Piece]:
        """'run ...' with a command, or 'call ...' for those who made the page in Python."""
        if self.arguments:
            return ["run ", self.command(name, *more)]
        return ["call ", Notation(f"symrel.{call}")]
