"""One document, in each format."""

import json
from dataclasses import dataclass
from fractions import Fraction

import pytest

import symrel as sr
from symrel.support.document import (
    Bullets,
    Cards,
    Command,
    Facts,
    Heading,
    Line,
    Panel,
    Paragraph,
    Picture,
    Powers,
    Record,
    Remark,
    Section,
    Share,
    Strong,
    Table,
    Value,
    as_html,
    as_latex,
    as_markdown,
    as_page,
    as_snippet,
    as_text,
    number,
)

NAME = "<b>&_50%"


def never():
    raise AssertionError("a spelling that is not wanted was worked out")


@dataclass(frozen=True)
class Answer(Record):
    share: Fraction
    cut: frozenset
    _hidden: int = 0

    derived_fields = ("odds",)
    odds = float("inf")

    def document(self):
        return [Facts(lambda: [("Share", "1/3")], lambda: r"s = \frac{1}{3}"), Remark("a\nb")]


def test_a_record_has_every_format():
    answer = Answer(Fraction(1, 3), frozenset([sr.Link(0, 1), sr.Vertex("a")]))
    assert str(answer) == "Share  1/3"
    assert answer.latex() == "s = \\frac{1}{3}\n% a\\nb"
    assert ">Share</th>" in answer._repr_html_()
    assert json.loads(json.dumps(answer.as_dict(), allow_nan=False)) == {
        "share": "1/3",
        "cut": [{"link": [0, 1], "key": None}, {"vertex": "a"}],
        "odds": None,
    }


def test_facts_in_a_row_line_up_and_lines_stay_together():
    facts = [Facts(lambda: [("a", "1")]), Remark("x"), Facts(lambda: [("longer", "2")])]
    text = as_text([*facts, Line("one " * 40), Line("two")])
    assert text == f"a       1\nlonger  2\n\n{'one ' * 40}\ntwo"


def test_only_the_wanted_spelling_is_worked_out():
    assert as_text([Facts(lambda: [("a", "1")], never), Value("x", never)]) == "a  1\n\nx"
    assert as_snippet([Facts(never, lambda: "x")]) == "x"


@pytest.mark.parametrize(
    "block",
    [
        Heading(NAME),
        Line(NAME),
        Bullets([NAME]),
        Table([NAME], [[NAME]]),
        Facts([(NAME, NAME)].copy),
        NAME,
    ],
)
def test_a_name_stays_text(block):
    assert NAME in as_text([block])
    assert "<b>" not in as_html([block])
    assert "&lt;b&gt;&amp;_50%" in as_html([block])
    assert r"\<b\>\&\_50%" in as_markdown([block])
    assert r"\textless{}b\textgreater{}\&\_50\%" in as_latex([block], fragment=True)
    assert NAME not in as_latex([block], fragment=True) + as_snippet([block])


def test_a_formula_beside_a_table_is_boxed_so_that_either_mode_will_do():
    snippet = as_snippet([Facts(never, lambda: "x^2"), Table(["t"], [[number(Fraction(1, 2))]])])
    assert snippet.count(r"\begin{tabular}") == 2
    assert "$x^2$" in snippet
    assert r"$\frac{1}{2}$" in snippet


def test_a_long_table_is_split_and_loses_no_row():
    snippet = as_snippet([Table(["n"], [[f"row{i}."] for i in range(81)])])
    assert snippet.count("n \\\\\n\\hline") == 3
    assert all(snippet.count(f"row{i}.") == 1 for i in range(81))


PAGE = [
    Heading(NAME, is_title=True),
    Panel([Paragraph([Strong(NAME), "."], "quiet")], "notice"),
    Cards([("R", "90%")]),
    Section(
        "More",
        [
            Picture(f'"{NAME}', b"<svg/>"),
            Table(["x"], [[Share("50%", r"50\%", 0.5)]], numeric=[0]),
            Section("Folded", [Powers("p^12 < 1"), Command("go 'a b' <")], is_folded=True),
        ],
    ),
]


def test_a_page_lays_its_blocks_out_and_keeps_names_as_text():
    page = as_page(NAME, PAGE)
    header, main = page.partition("<header>")[2].split("</header>")
    assert "<b>" not in page
    assert "<div>R<strong>90%</strong></div>" in header
    assert '<img alt="&quot;&lt;b&gt;&amp;_50%" src="data:image/svg+xml;base64,PHN2Zy8+">' in main
    assert '<td class="number">50%<meter value="0.500"></meter></td>' in main
    assert "<summary>Folded</summary><p>p<sup>12</sup> &lt; 1</p>" in main
    assert "<span>go</span> <span>&#x27;a b&#x27;</span>" in main


def test_the_other_writers_take_a_page_without_its_layout():
    assert as_text(PAGE).split("\n\n")[1:] == [
        f"{NAME}.",
        "R  90%",
        "More\n----",
        f'["{NAME}]',
        "x\n50%",
        "Folded\n------",
        "p^12 < 1",
        "go 'a b' <",
    ]
    assert "## Folded" in as_markdown(PAGE)
    assert "<h4>Folded</h4>" in as_html(PAGE)
    assert r"\subsection*{Folded}" in as_latex(PAGE, fragment=True)
    assert r"$50\%$" in as_snippet(PAGE)
