"""A diagram as rows of boxes and the arrows between them, for pictures and for DOT."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from symrel.model.numbers import Exact
from symrel.model.system import System, component_name
from symrel.present.explain.arithmetic import ExactArithmetic
from symrel.present.explain.labels import braced
from symrel.present.explain.solution import FAILS, WORKS, ExplainedLevel

_LINE, _ANSWER_LINE = 40, 26


class Box(NamedTuple):
    name: str
    """A state's name, 'works' or 'fails'."""
    lines: list[str]
    """The name, the label and the probability."""
    down: str | None = None
    up: str | None = None
    """The names of its children on the next row."""


class DiagramRow(NamedTuple):
    """A level's states, between the ends that the level above has come to."""

    caption: list[str]
    boxes: list[Box]


def rows_of(
    system: System, levels: Sequence[ExplainedLevel], works: Exact, arithmetic: ExactArithmetic
) -> list[DiagramRow]:
    """A row for each level and for the answer. Each has its own ends, so no arrow skips a row."""
    if not levels:
        end = WORKS if works else FAILS
        return [DiagramRow([], [Box(end, [end, "1"])])]
    rows: list[DiagramRow] = []
    ends: dict[str, list[Box]] = {}
    for number, level in enumerate(levels):
        boxes = [
            Box(
                state.name,
                [state.name, *_wrapped([*state.lines, arithmetic.shown(state.probability).pretty])],
                state.down.to,
                state.up.to,
            )
            for state in level.states
        ]
        if rows:
            boxes = _near_parents(boxes, rows[-1].boxes)
        caption = [component_name(system, level.component), f"frontier {braced(level.frontier)}"]
        boxes = [*ends.get(FAILS, ()), *boxes, *ends.get(WORKS, ())]
        rows.append(DiagramRow([f"Level {number}", *_wrapped(caption)], boxes))
        ends = {
            name: [Box(name, [name, *_wrapped([arithmetic.shown(sum(shares)).pretty])])]
            for name, shares in level.arrivals().items()
            if name in (WORKS, FAILS)
        }
    total = [f"all '{WORKS}' together:", f"R = {arithmetic.shown(works).pretty}"]
    return [
        *rows,
        DiagramRow(
            ["Answer", *_wrapped(total, _ANSWER_LINE)], [*ends.get(FAILS, ()), *ends.get(WORKS, ())]
        ),
    ]


def _wrapped(lines: Sequence[str], width: int = _LINE) -> list[str]:
    return [part for line in lines for part in textwrap.wrap(line, width, break_on_hyphens=False)]


def _near_parents(boxes: list[Box], parents: list[Box]) -> list[Box]:
    """The boxes in the order of their parents' mean place, which makes fewer arrows cross."""
    places: dict[str | None, list[float]] = {}
    for place, parent in enumerate(parents):
        places.setdefault(parent.down, []).append(place - 0.25)
        places.setdefault(parent.up, []).append(place + 0.25)
    return sorted(boxes, key=lambda box: fmean(places[box.name]))


def dot_lines(title: str, rows: Sequence[DiagramRow]) -> Iterator[str]:
    yield "digraph diagram {"
    yield f"  label={_dot_text([title, 'dashed: down; solid: up'])}; labelloc=t;"
    yield "  node [shape=box, style=rounded];"
    for depth, row in enumerate(rows):
        yield "  { rank=same;"
        yield f"    level_{depth} [shape=plaintext, label={_dot_text(row.caption)}];"
        for box in row.boxes:
            style = {WORKS: ", style=bold", FAILS: ', style=filled, fillcolor="#dddddd"'}
            label = _dot_text(box.lines)
            yield f"    {_dot_name(box.name, depth)} [label={label}{style.get(box.name, '')}];"
        yield "  }"
    for depth, row in enumerate(rows[:-1]):
        yield f"  level_{depth} -> level_{depth + 1} [style=invis];"
        for box in row.boxes:
            for child, line in ((box.down, "dashed"), (box.up, "solid")):
                if child:
                    yield f"  {box.name} -> {_dot_name(child, depth + 1)} [style={line}];"
    yield "}"


def _dot_name(name: str, depth: int) -> str:
    return f"{name}_{depth}" if name in (WORKS, FAILS) else name


def _dot_text(lines: Sequence[str]) -> str:
    """Lines as a quoted label, in which Graphviz would otherwise read backslashes and entities."""
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return '"' + "\\n".join(line.translate(escapes) for line in lines) + '"'
