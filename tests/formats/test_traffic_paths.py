from io import BytesIO, StringIO

import pytest

from symrel import InputError
from symrel.formats.traffic_paths import read_element_probabilities, read_routes

PATHS = {"x": ["a", "b"], "y": ["b", "c"]}


@pytest.mark.parametrize(
    "text",
    [
        "path,elements\nx,a -> b\ny,b \u2192 c\n",
        ",path,elements\n0,x,\"['a', 'b']\"\n1,y,\"('b', 'c')\"\n",
        "Route\npath;elements\nx;a|b\ny;b|c\n",
        "path,elements\nx,a;b\n# z,a;c\npath,elements\ny,b;c\n",
        "# path,elements\nx,a;b\ny,b;c\n",
        '| path | elements |\n|---|---|\n| x | a, b |\n| y | "b\nc" |\n',
        '{"version": "1", "paths": {"x": ["a", "b"], "y": ["b", "c"]}}',
    ],
)
def test_paths_as_people_write_them(text):
    assert read_routes(StringIO(text)) == (PATHS, {}, [])


def test_a_workbook_of_paths(workbook):
    book = workbook({"Paths": [["Path", "Capacity", "Elements"], ["x", 2.5, "a;b"]]})
    assert read_routes(BytesIO(book))[:2] == ({"x": ["a", "b"]}, {"capacity": {"x": 2.5}})


def test_a_known_name_is_not_split_at_its_spaces():
    routes = read_routes(StringIO("elements\nduct A;duct B\nduct A\n"))
    assert routes.paths == {"1": ["duct A", "duct B"], "2": ["duct A"]}


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("elements,Capacity (Gbps)\na,100\n", "and not capacity (gbps)"),
        ("elements\na;b\ndirect link\n", "line 3: 'direct link' was split at its spaces"),
        ("elements\ncable 1\ncable 2\n", "line 2: 'cable 1' was split at its spaces"),
        ("elements\nDuct;b\nduct;c\n", "'Duct' and 'duct' were read as two elements"),
        ('{"paths": {"x": ["Duct"], "y": ["duct"]}}', "were read as two elements"),
    ],
)
def test_doubts_get_a_note(text, note):
    assert note in " ".join(read_routes(StringIO(text)).notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('path,elements\nx,"a;b\ny,b;c\n', "line 2: cannot split this row"),
        ("path,elements,,\nx,a,b,\n", "line 2: there are more cells"),
        ("elements\n#1;#2\na\n", "line 2: .* may be a row or a comment"),
        ('elements\n"Paris, FR;Rome"\n', "may be split at ',' or at ';'"),
        ("path,elements\nx,#REF!\n", "line 2: an element of this path is #REF!"),
        ("elements,capacity\na,n/a\n", "line 2: capacity is 'n/a'"),
        ("elements;capacity\na;0.5\nb;1,200\n", "line 3: .* count of thousands"),
        ("path,elements\n", "nothing under this header"),
        ('{"paths": {"x": [true]}}', "no list of texts and whole numbers"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        read_routes(StringIO(text))


def test_element_probabilities():
    assert read_element_probabilities(StringIO("Element\tQ\na\t0,5\n")).settings == {
        "q": {"a": 0.5}
    }
    for row, message in [("a,99", "line 2: p: '99' is not a"), (",0.9", "names no element")]:
        with pytest.raises(InputError, match=message):
            read_element_probabilities(StringIO(f"element,p\n{row}\n"))
