"""Excel workbooks."""

import re
from datetime import date
from io import BytesIO

import openpyxl
import pytest

from symrel.formats import source
from symrel.formats.readers import xlsx as reader

SHEET = "xl/worksheets/sheet1.xml"
LINKS = [["From", "To", "P"], ["01", 1, 0.9], ["01", 1, "0,9"]]
EXPECTED = [("01", "1", {"p": 0.9})] * 2


def test_a_sheet_as_people_lay_it_out(load, workbook):
    rows = [["Backbone"], [], *([None, *row] for row in LINKS)]
    graph = load(workbook({"Links": rows, "Empty": []}))
    assert list(graph.edges(data=True)) == EXPECTED
    assert graph.graph["symrel"] == {"format": "xlsx", "notes": []}


def test_a_wrong_stated_size_loses_no_row(load, workbook):
    content = workbook({"A": LINKS}, {SHEET: lambda xml: xml.replace(b"A1:C3", b"A1:B2")})
    assert list(load(content).edges(data=True)) == EXPECTED


def test_links_and_vertices_from_one_workbook(load, workbook, tmp_path):
    graph = load(
        workbook({"Sites": [["id", "q"], [1, 1e-5]], "Links": LINKS}), nodes=tmp_path / "net"
    )
    assert dict(graph.nodes(data="q")) == {"01": None, "1": 1e-5}
    assert "only 'Links' was read" in graph.graph["symrel"]["notes"][0]


def test_the_user_chooses_between_sheets_of_links(load, refusal, workbook):
    content = workbook({"Now": LINKS[:2], "Planned": LINKS})
    assert "Now and Planned; name one with --sheet" in refusal(content)
    assert load(content, sheet="planned").number_of_edges() == 2


def test_a_matrix(load, workbook):
    content = workbook({"A": [[None, "a", "b"], ["a", None, 1], ["b", 1]]})
    assert list(load(content).edges()) == [("a", "b")]


def test_a_formula_counts_as_its_saved_value(load, refusal, workbook):
    sheets = {"A": [LINKS[0], ["a", "b", "=1-0.1"]]}
    assert "line 2: the formula '=1-0.1' has no saved value" in refusal(workbook(sheets))
    saved = {
        SHEET: lambda xml: xml.replace(b"<v />", b"<v>0.9</v>").replace(b"<v/>", b"<v>0.9</v>")
    }
    assert load(workbook(sheets, saved)).edges["a", "b", 0] == {"p": 0.9}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["a", "b", date(2020, 9, 10)], "line 2: p: '2020-09-10 00:00:00' is not a number"),
        (["a", "#N/A", 1], "an end of this link is #N/A"),
    ],
)
def test_what_a_spreadsheet_makes_of_cells(refusal, workbook, row, message):
    assert message in refusal(workbook({"A": [LINKS[0], row]}))


def test_entities_and_limits(refusal, workbook, monkeypatch):
    defined = {SHEET: lambda xml: b'<!DOCTYPE x [<!ENTITY a "b">]>' + xml}
    assert "never expanded" in refusal(workbook({"A": LINKS}, defined))
    monkeypatch.setattr(reader, "MAX_CELLS", 5)
    assert "spans over 5 cells" in refusal(workbook({"A": LINKS}))
    monkeypatch.setattr(source, "MAX_BYTES", 10_000)
    assert "unpacked workbook is over the limit" in refusal(workbook({"A": LINKS}))


def merged(*ranges):
    cells = "".join(f'<mergeCell ref="{cells}"/>' for cells in ranges)
    markup = f"</sheetData><mergeCells>{cells}</mergeCells>".encode()
    return {SHEET: lambda xml: xml.replace(b"</sheetData>", markup)}


def test_a_merged_cell_stands_in_every_row(load, workbook):
    rows = [["Plan"], ["from", "to", "srlg"], ["a", "b", "duct"], [None, "c"], [], ["c", "d"]]
    graph = load(workbook({"A": rows}, merged("A1:C1", "A3:A5", "C3:C5")))
    assert list(graph.edges(data="srlg")) == [
        ("a", "b", "duct"),
        ("a", "c", "duct"),
        ("c", "d", None),
    ]
    assert graph.graph["symrel"]["notes"] == []


def test_a_header_merged_over_its_units(load, workbook):
    rows = [["from", "to", "length"], [None, None, "km"], ["a", "b", 5]]
    assert list(load(workbook({"A": rows}, merged("A1:A2", "B1:B2"))).edges()) == [("a", "b")]


def test_a_zero_that_waits_for_its_calculation(load, refusal, workbook):
    sheets = {"A": [["from", "to", "q"], ["a", "b", "=1/10"]]}
    zero = {SHEET: lambda xml: re.sub(rb"<v ?/>|<v></v>", b"<v>0</v>", xml)}
    assert "line 2: the formula '=1/10' has no saved value" in refusal(workbook(sheets, zero))
    calculated = {"xl/workbook.xml": lambda xml: xml.replace(b'fullCalcOnLoad="1"', b"")}
    assert load(workbook(sheets, zero | calculated)).edges["a", "b", 0] == {"q": 0}


def test_a_total_need_not_be_calculated(load, workbook):
    rows = [["from", "to", "km"], ["a", "b", 5], ["Total", None, "=SUM(C2:C2)"]]
    assert list(load(workbook({"A": rows}))) == ["a", "b"]


def test_a_stored_number_is_never_in_doubt(load, workbook):
    graph = load(workbook({"A": [["from", "to", "p", "delay"], ["a", "b", "0,9", 1.125]]}))
    assert graph.edges["a", "b", 0] == {"p": 0.9, "delay": 1.125}


def test_what_is_hidden_or_struck_out(load):
    def saved():
        book.save(file := BytesIO())
        return load(file.getvalue())

    book = openpyxl.Workbook()
    old, new = book.active, book.create_sheet("New")
    for row in LINKS:
        old.append(row)
    old.sheet_state, old.row_dimensions[2].hidden = "hidden", True
    old["A3"].font = openpyxl.styles.Font(strike=True)
    sheet, hidden, struck = saved().graph["symrel"]["notes"]
    assert "the sheet 'Sheet' that was read is hidden" in sheet
    assert "line 2: rows that are hidden" in hidden
    assert "line 3: rows that are struck out" in struck
    for row in (["from", "to"], ["x", "y"]):
        new.append(row)
    assert list(saved()) == ["x", "y"]
