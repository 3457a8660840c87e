"""The manual says what the product does."""

import inspect
import re
from urllib.parse import urlsplit

import click
import pytest

import symrel as sr
from symrel.cli import main
from tests.command import answer, run
from tests.manual.pages import MARKDOWN, PAGES, ROOT, Reader, words

COMMANDS = main.list_commands(click.Context(main))
LINKED_PAGES = [*PAGES, ROOT / "examples/README.md"]


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def short(page):
    return page.relative_to(ROOT).as_posix()


def command_named(name):
    return main.get_command(click.Context(main), name)


def links_in(page):
    for block in MARKDOWN.parse(text_of(page)):
        for token in block.children or ():
            if token.type in ("link_open", "image"):
                link = urlsplit(token.attrs.get("href") or token.attrs["src"])
                if not link.scheme:
                    yield (page.parent / link.path).resolve() if link.path else page, link.fragment


def anchors_in(page):
    """As GitHub makes them from the headings."""
    tokens = MARKDOWN.parse(text_of(page))
    return {
        re.sub(r"[^\w -]", "", tokens[index + 1].content.lower()).replace(" ", "-")
        for index, token in enumerate(tokens)
        if token.type == "heading_open"
    }


@pytest.mark.parametrize("page", PAGES, ids=short)
def test_every_snippet_prints_what_the_page_shows(page, request):
    # Whoever installed the wheel has no examples.
    request.getfixturevalue("empty_folder" if page.stem == "tutorial" else "folder_with_examples")
    if problems := Reader().follow(text_of(page)):
        pytest.fail("\n".join(problems), pytrace=False)


@pytest.mark.parametrize("page", LINKED_PAGES, ids=short)
def test_links_lead_somewhere(page):
    broken = [
        (target, anchor)
        for target, anchor in links_in(page)
        if not target.exists() or (anchor and anchor not in anchors_in(target))
    ]
    assert not broken


def test_every_page_and_example_is_listed():
    assert set(LINKED_PAGES[1:]) <= {target for target, _ in links_in(ROOT / "README.md")}
    examples = {*ROOT.glob("examples/*.py"), *ROOT.glob("examples/*.ipynb")}
    assert examples <= {target for target, _ in links_in(ROOT / "examples/README.md")}


def test_the_reference_has_every_public_name():
    named = re.findall(r"`(\w+)[`(]", text_of("docs/reference.md"))
    assert not set(sr.__all__) - set(named)


def test_the_reference_gives_each_call_its_arguments():
    rows = re.findall(r"^\| (.*?) \|", text_of("docs/reference.md"), re.M)
    calls = dict(re.findall(r"`(\w+)\((.*?)\)`", " ".join(rows)))
    assert {name for name in sr.__all__ if name.islower()} <= set(calls)
    shared = {"method", "backend", "order", "max_memory", "max_seconds", "progress"}
    for name, arguments in calls.items():
        parameters = inspect.signature(getattr(sr, name)).parameters.values()
        taken = {each.name for each in parameters if each.kind is not each.VAR_KEYWORD}
        shown = set(re.findall(r"(?:^|, )\*?(\w+)", arguments))
        assert taken - shared <= shown <= taken, name


def test_the_reference_gives_results_fields_that_they_have():
    rows = re.findall(r"\) \| `([A-Z]\w+)` \| (.*) \|$", text_of("docs/reference.md"), re.M)
    assert len(rows) >= 20
    # Its fields are set on the instance, so the class does not show them.
    compiled = sr.compile_diagram(sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9))
    for name, fields in rows:
        record = compiled if name == "CompiledDiagram" else getattr(sr, name)
        known = {*dir(record), *getattr(record, "__dataclass_fields__", ())}
        assert set(re.findall(r"`(\w+)[`(]", fields)) <= known, name


@pytest.mark.parametrize("name", COMMANDS)
def test_the_reference_has_the_command_with_its_options(name):
    page = text_of("docs/command.md")
    [row] = [line for line in page.splitlines() if line.startswith(f"| [`{name}`]")]
    own = set(re.findall(r"`(-[\w-]+)`", row))
    shared = set(re.findall(r"`(-[\w-]+)`", page.partition("## Shared options")[2]))
    options = [each.opts for each in command_named(name).params if isinstance(each, click.Option)]
    assert own <= {spelling for spellings in options for spelling in spellings}
    twins = {f"--{kind}-{option[2:]}" for option in own for kind in ("node", "srlg")}
    assert not [spellings for spellings in options if not {*spellings} & (own | shared | twins)]


@pytest.mark.parametrize("name", ["", *COMMANDS])
def test_the_examples_in_the_help_parse(name):
    shown = run(f"{name} --help").stdout.partition("Example")[2].partition("\n\n")[0]
    examples = re.findall(r"^ +symrel ((?:.*\\\n)*.*)", shown, re.M)
    assert examples
    for example in examples:
        command, *arguments = words(example.partition(" > ")[0])
        assert command == name or not name
        command_named(command).make_context(command, arguments).close()


def test_each_model_in_the_table_has_its_value_in_python_and_as_a_command():
    row = r"^\| \d[^|]*\| `(.*)` \| `(.*)` \| (\d+/\d+) \|$"
    rows = re.findall(row, text_of("docs/models.md"), re.M)
    assert len(rows) == 14
    for code, options, value in rows:
        system = sr.System(sr.network("grid:2x3"), eval(code, dict(vars(sr))), p="1/2")
        assert str(sr.reliability(system, exact=True, method="enumeration").reliability) == value
        assert answer(f"reliability grid:2x3 -p 1/2 --exact {options}")["reliability"] == value


def test_the_map_of_the_code_is_whole_and_names_real_files():
    page = text_of("CONTRIBUTING.md")
    packages = {path.parent.name for path in ROOT.glob("symrel/*/__init__.py")}
    assert packages <= set(re.findall(r"^\| `(\w+)` \|", page, re.M))
    named = re.findall(r"`([\w/]+\.py)`", page)
    assert named
    assert not [x for x in named if not (ROOT / x).exists() and not (ROOT / "symrel" / x).exists()]


BRIDGE = "$ symrel reliability bridge -p 0.9"


@pytest.mark.usefixtures("empty_folder")
@pytest.mark.parametrize(
    ("language", "text", "complaint"),
    [
        ("python", ">>> 1 + 1\n3", "Got:"),
        ("python", "print(2)", "as a doctest"),
        ("python", ">>> 1 + 1  # doctest: +SKIP\n3", "skipped"),
        ("console", f"{BRIDGE}\n...\nReliability    0.97849\n...", "but it prints"),
        ("console", BRIDGE, "but it prints"),
        ("console", "$ symrel reliability bridge -p 2\n...", "exits with 2"),
        ("console", "$ ls", "cannot run"),
        ("console", "symrel --help\n$ symrel --help\n...", "starts with"),
        ("sh", "symrel --help", "needs a console fence"),
        ("sh", "make test && symrel --help", "needs a console fence"),
        ("bash", "symrel --help", "nothing runs"),
        ("", "symrel --help", "needs a fence that is run"),
        ("csv", "from,to", "nothing reads"),
    ],
)
def test_a_wrong_or_unrun_snippet_is_caught(language, text, complaint):
    [problem] = Reader().follow(f"See `links.csv`:\n\n```{language}\n{text}\n```\n")
    assert complaint in problem
