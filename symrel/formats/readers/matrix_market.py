"""Matrix Market: each entry that is not zero is a link from its row to its column."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from typing import TypeAlias

from symrel.formats.builder import Network, NetworkBuilder, check_count
from symrel.formats.readers.numbered import check_stated, lines_of, number, size, vertex, whole
from symrel.formats.source import Source
from symrel.formats.values import Field, ValueReader

_BANNER = re.compile(
    r"(?i)\s*%+MatrixMarket\s+matrix\s+(coordinate|array)\s+"
    r"(real|double|integer|unsigned-integer|complex|pattern)\s+"
    r"(general|symmetric|skew-symmetric|hermitian)\b"
)
# The SuiteSparse collection says in a comment what its matrix stands for.
_KIND = re.compile(r"(?im)^%[ \t]*kind:(.*)")
_VALUES = {"pattern": 0, "complex": 2}

_Cells: TypeAlias = dict[tuple[int, int], Field]


def parse(source: Source, directed: bool | None) -> Network:
    matrix = _MarketMatrix(source)
    kind = match[1].lower() if (match := _KIND.search(source.text)) else ""
    cells, is_general = matrix.cells(), matrix.symmetry == "general"
    is_two_sets = is_general and (matrix.height != matrix.width or "bipartite" in kind)
    one_way = bool(directed)
    if is_two_sets:
        check_count(source, matrix.line, matrix.height + matrix.width, "vertices")
        source.note(
            matrix.line,
            f"the rows and the columns were read as two sets of vertices, r1 to r{matrix.height} "
            f"and c1 to c{matrix.width}",
        )
    elif is_general and not source.listed_twice:
        if directed is None:
            one_way = bool(re.search(r"\bdirected", kind)) or not _is_symmetric(source, cells)
            if one_way:
                source.note(
                    None,
                    "each entry was read as a one-way link from its row to its column; "
                    "give --undirected to make one two-way link of an entry and its mirror",
                )
        cells = cells if one_way else _one_triangle(source, cells)
    elif directed:
        cells |= {(j, i): matrix.mirrored(cell) for (i, j), cell in cells.items() if i != j}
    if "multigraph" in kind:
        source.note(None, "an entry may count parallel links, but was read as one link's weight")

    def name(side: str, index: int) -> Hashable:
        return f"{side}{index}" if is_two_sets else index

    builder, values = NetworkBuilder(source, directed=one_way), ValueReader(source)
    for side, count in (("r", matrix.height), ("c", matrix.width if is_two_sets else 0)):
        for index in range(1, count + 1):
            builder.add_vertex(matrix.line, name(side, index), {})
    for (i, j), cell in cells.items():
        builder.add_link(cell.line, name("r", i), name("c", j), values.attributes([cell]))
    return builder.graph(directed)


def _is_mirror(source: Source, cell: Field, other: Field | None) -> bool:
    if other is None or cell.text == other.text:
        return other is not None
    return number(source, *cell[:3]) == number(source, *other[:3])


def _is_symmetric(source: Source, cells: _Cells) -> bool:
    return all(_is_mirror(source, cell, cells.get((j, i))) for (i, j), cell in cells.items())


def _one_triangle(source: Source, cells: _Cells) -> _Cells:
    """The first of each entry and its mirror."""
    kept: _Cells = {}
    for (i, j), cell in cells.items():
        if (j, i) not in kept:
            kept[i, j] = cell
        elif not _is_mirror(source, cell, kept[j, i]):
            source.skip("the weights that differ from their mirror's")
    return kept


class _MarketMatrix:
    def __init__(self, source: Source) -> None:
        self._source, self._rows = source, lines_of(source, "%")
        if (banner := _BANNER.match(source.text)) is None:
            raise source.error(
                1,
                "Matrix Market's first line gives the layout, the values and the symmetry",
                "write it like %%MatrixMarket matrix coordinate real symmetric",
            )
        self._layout, self._field, self.symmetry = map(str.lower, banner.groups())
        self.line, words = next(self._rows, (1, []))
        is_array = self._layout == "array"
        if len(words) != (2 if is_array else 3):
            raise source.error(
                self.line,
                f"found {' '.join(words)!r:.60} where the size should be",
                f"give the counts of "
                f"{'rows and columns' if is_array else 'rows, columns and entries'}",
            )
        self.height, self.width = (size(source, self.line, "vertices", it) for it in words[:2])
        if self.symmetry != "general" and self.height != self.width:
            raise source.error(self.line, f"a {self.symmetry} matrix is square", "correct the size")
        self._gap = int(self.symmetry == "skew-symmetric")  # which leaves out the diagonal
        if not is_array:
            self._stated = whole(source, self.line, "the count of entries", words[2])
        elif self.symmetry == "general":
            self._stated = self.height * self.width
        else:
            self._stated = self.height * (self.height + 1 - 2 * self._gap) // 2

    def cells(self) -> _Cells:
        """The weight of each entry that is not zero; a symmetric matrix gives one triangle."""
        source, places = self._source, self._array_places()
        value_count = _VALUES.get(self._field, 1)
        width = value_count + 2 * (self._layout == "coordinate")
        cells: _Cells = {}
        count = 0
        for count, (line, words) in enumerate(self._rows, 1):
            if len(words) != width:
                raise source.error(
                    line,
                    f"{' '.join(words)!r:.60} is no {self._layout} {self._field} entry",
                    f"give {width} numbers on each line, or correct the first line",
                )
            if self._layout == "coordinate":
                i = vertex(source, line, words[0], self.height)
                j = vertex(source, line, words[1], self.width)
            else:
                i, j = next(places, (0, count))  # too many are refused once they are counted
            # Fortran writes 1.5D+3.
            texts = [text.lower().replace("d", "e") for text in words[width - value_count :]]
            if {number(source, line, "an entry", text) for text in texts} == {0}:
                if self._layout == "coordinate":
                    source.skip("the entries that are 0")
                continue
            if (i, j) in cells:
                raise source.error(line, f"row {i}, column {j} has a second entry", "keep one")
            cells[i, j] = Field(line, "weight", texts[0] if value_count == 1 else "")
            check_count(source, line, len(cells), "links")
        check_stated(source, self.line, self._stated, count, "entry line")
        if self._field == "complex":
            source.skip("the complex values")
        return cells if self.symmetry == "general" else _one_triangle(source, cells)

    def mirrored(self, cell: Field) -> Field:
        """The entry across the diagonal, which the file leaves out."""
        if not (self._gap and cell.text):
            return cell
        sign = "" if cell.text.startswith("-") else "-"
        return cell._replace(text=sign + cell.text.lstrip("+-"))

    def _array_places(self) -> Iterator[tuple[int, int]]:
        """An array goes down each column in turn."""
        for j in range(1, self.width + 1):
            top = 1 if self.symmetry == "general" else j + self._gap
            yield from ((i, j) for i in range(top, self.height + 1))
