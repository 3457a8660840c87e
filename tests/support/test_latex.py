"""Every `--latex` and `.latex()` goes through pdflatex, whatever the names."""

import csv
import re
import shutil
import subprocess
from itertools import combinations

import networkx as nx
import pytest
import sympy

import symrel as sr
from symrel.cli import main
from symrel.support.latex import escaped_latex, formula_latex
from tests.command import run

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")

NAMES = ["Αθήνα", "大阪 ß", '[*"q"--`r\'', r"\b{_$&#%^~<|>"]
NETWORK = "odd.csv -s Αθήνα -t '大阪 ß'"
COMMANDS = {
    "reliability": ["", "-p 1e-400", "-p .9 --exact", "-p .9 --method factoring --steps"],
    "bounds": ["-q 1e-9"],
    "approximate": ["", "-p .9 --steps", "-p .9 --method monte-carlo --samples 50 --steps"],
    "delay": ["-p .9 --delay 0.75 --resolution 0.5"],
    "hops": [""],
    "polynomial": ["--view all --solve 99%"],
    "expression": ["-p p_descr --node-p lambda", "--each --form steps"],
    "compare": ["odd.csv --second '--all'"],
    "survival-signature": ["--classes kind"],
    "cuts": ["--node-p .9 -p .9 --srlg kind --srlg-q .1"],
    "paths": [""],
    "importance": ["-p .9 --node-p .9", "--symbolic"],
    "lifetime": ["--time 1,2", "--rate 1 --time 1"],
    "availability": ["--mtbf 9 --mttr 1"],
    "traffic": [
        f"--max-hops 2 --demand 1 -p .9 --show {answer}"
        for answer in ("reliability", "distribution", "polynomial", "verification")
    ],
    "verify": ["-p .9"],
    "prove": ["--survives 3"],
    "explain": ["-p .9", "--fragment", "-p .9 --node-p .9 --method cut-sets --fragment"],
}
WITH_NO_NAMES = {
    "closed-form": "ladder -p .9 -n 3",
    "survivability": "--links 2 --coverage c --stages 1",
}


def compile_latex(folder, *parts):
    """Each part is a document, a formula, or text that is said to suit either mode."""
    document = parts[0]
    if r"\documentclass" not in document:
        body = []
        for part in parts:
            first = next(line for line in part.splitlines() if not line.startswith("%"))
            if first.startswith((r"\begin{tabular}", r"\begingroup")):
                body.append(part)
            if not first.startswith(r"\begingroup"):
                body.append(f"\\[\n{part.strip()}\n\\]")
        start = r"\documentclass{article}\usepackage{amsmath,amssymb}\begin{document}"
        document = "\n\n".join([start, *body, r"\end{document}"])
    (folder / "out.tex").write_text(document, encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "out.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout[-1500:]
    assert "Missing character" not in (folder / "out.log").read_text(errors="replace")


def test_no_command_with_latex_is_left_out():
    commands = {name: main.get_command(None, name) for name in main.list_commands(None)}
    offered = {name for name, it in commands.items() if "latex" in {x.name for x in it.params}}
    assert offered == {*COMMANDS, *WITH_NO_NAMES}


@needs_tex
@pytest.mark.parametrize("command", [*COMMANDS, *WITH_NO_NAMES])
def test_every_command_compiles(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with (tmp_path / "odd.csv").open("w", newline="", encoding="utf-8") as file:
        links = [(u, v, v) for u, v in combinations(NAMES, 2)]
        csv.writer(file).writerows([("from", "to", "kind"), *links])
    asked = [f"{NETWORK} {flags}" for flags in COMMANDS.get(command, ())]
    results = [run(f"{command} {flags} --latex") for flags in asked or [WITH_NO_NAMES[command]]]
    assert all(result.stdout for result in results), [result.stderr for result in results]
    written = [result.stdout for result in results]
    if command == "explain":
        compile_latex(tmp_path, written.pop(0))
    compile_latex(tmp_path, *written)


@needs_tex
def test_symbols_may_have_any_name(tmp_path):
    symbols = [*map(sympy.Symbol, [*NAMES, "λ_1"]), sympy.Function("φ")(sympy.Symbol("x"))]
    graph = nx.path_graph(len(symbols) + 1)
    values = dict(zip(graph.edges, symbols, strict=True))
    system = sr.System(graph, sr.Connected(), p=values)
    routed = sr.traffic_system({name: [name] for name in NAMES}, demand=1, p=symbols[0])
    records = [
        *(call(system) for call in (sr.reliability, sr.formula, sr.importance, sr.approximate)),
        sr.formula(system, form="steps"),
        sr.steps(system, "factoring"),
        sr.hops(sr.System(graph, sr.Reach(0, len(symbols)), p=values)),
        sr.lifetime(system, rate=symbols[0]),
        sr.availability(system, mtbf=symbols[1], mttr=symbols[2]),
        sr.surviving_capacity(routed),
        sr.survivability(links=1, coverage=symbols[3], stages=1),
    ]
    explained = sr.explain(sr.System(graph, sr.Reach(0, 4), p=values)).latex(fragment=True)
    compile_latex(tmp_path, *(record.latex() for record in records), explained)


@needs_tex
def test_a_table_too_long_for_a_page_is_split(tmp_path):
    ranking = sr.importance(sr.System(nx.path_graph(1500), sr.Connected(), q=1e-6)).latex()
    assert ranking.count("link ") == 1499
    compile_latex(tmp_path, ranking)
    assert "vbox" not in (tmp_path / "out.log").read_text().replace(r"Underfull \vbox", "")


@needs_tex
def test_every_character_compiles(tmp_path):
    text = "".join(map(chr, [*range(0x530), *range(0x1E00, 0x2200), 0x6771, 0xD800, 0x1F600]))
    lines = (escaped_latex(text[start : start + 5]) for start in range(0, len(text), 5))
    compile_latex(tmp_path, "\n\n".join([r"\begingroup", *lines, r"\endgroup"]))


def test_different_names_stay_different():
    names = ["東", "京", "<U+6771>", "⟨U+6771⟩", "A", "\u0391", "a b", "a  b", "μ", "\u00b5"]
    as_tex_reads = {re.sub(" +", " ", escaped_latex(name)) for name in names}
    assert len(as_tex_reads) == len(names)
    symbols = sympy.symbols("p1 p_1 λ lambda lamda p_a_b p_ab p_busbar p_bus Alpha A")
    spelled = {formula_latex(symbol, among=symbols).replace(" ", "") for symbol in symbols}
    assert len(spelled) == len(symbols)
    assert "p_{busbar}" in spelled
