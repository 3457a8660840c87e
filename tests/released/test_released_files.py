import json
import os
import pickle
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import pytest

import symrel as sr

from . import surface
from .samples import STORED, systems

PICKLES = sorted(STORED.glob("*.pickle"))


def by_hand(p):
    """The reliability of each sample, where each link or element works with probability p."""
    q = 1 - p
    bridge = 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5
    return {
        "plain": bridge,
        "directed": 2 * p**2 + p**3 - 3 * p**4 + p**5,
        "deadline": p**3,  # only the route through the middle link is quick enough
        "hops": 1 - (1 - p**2) ** 2,
        "risk": bridge * 3 / 4,  # the duct holds both links at the source
        "traffic": p**5 + 2 * p**6 - 2 * p**7,  # pairs need 5, 6 and 6 elements
        "routed": p**4,
        "vertices": (bridge + 2 * p**2) / 4,  # both inner vertices work, or just one
        "connected": p**5 + 5 * p**4 * q + 8 * p**3 * q**2,
        "quorum": 1 - q**2,
    }


class Counting(ThreadPoolExecutor):
    jobs = 0

    def submit(self, *arguments, **keywords):
        self.jobs += 1
        return super().submit(*arguments, **keywords)


@pytest.mark.parametrize("suffix", ["csv", "jsonl"])
@pytest.mark.parametrize(("name", "finished"), [("whole", 10), ("exact", 10), ("partial", 5)])
def test_a_batch_resumes_without_solving_its_finished_rows(name, finished, suffix, tmp_path):
    path = Path(shutil.copy(STORED / f"batch-{name}.{suffix}", tmp_path))
    with Counting(1) as executor:
        table = sr.batch(systems(), output=path, executor=executor, exact=name == "exact")
    assert table.resumed == finished
    assert executor.jobs <= 10 - finished
    expected = by_hand(Fraction(9, 10))
    found = {row.network: row.reliability for row in table}
    assert found == (expected if name == "exact" else pytest.approx(expected, rel=1e-12))
    assert sr.batch(systems(), output=path, workers=1, exact=name == "exact").resumed == 10


@pytest.mark.parametrize("suffix", ["csv", "jsonl"])
@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("pairs", {"pairs": True, "p": 0.9}, [0.98829] * 2 + [0.97848, 0.99639] + [0.98829] * 2),
        ("sweep", {"sweep_p": [0.5, 0.9]}, [0.5, 0.97848]),
    ],
)
def test_a_table_of_the_command_resumes(name, options, expected, suffix, tmp_path):
    path = shutil.copy(STORED / f"batch-{name}.{suffix}", tmp_path)
    table = sr.batch("bridge", output=path, workers=1, **options)
    assert table.resumed == len(expected)
    assert [row.reliability for row in table] == pytest.approx(expected, rel=1e-12)


def exactly(line):
    result = surface.run(f"{line} --exact --json")
    assert result.exit_code == 0, result.stderr
    return Fraction(json.loads(result.stdout)["reliability"])


def test_a_converted_plain_table():
    assert exactly("reliability plain.csv -s s -t t") == Fraction("0.97848")


@pytest.mark.parametrize("name", ["network.csv", "network.graphml", "network.json"])
def test_a_converted_network_is_read_whole(name):
    graph, far = sr.read(STORED / name), "Tromsø, N"
    assert graph.is_directed()
    assert dict(graph.nodes(data="p")) == {"s": 0.5, "007": None, far: None, "alone": None}
    links = [(u, v, float(x["p"]), x["delay"], x.get("srlg")) for u, v, x in graph.edges(data=True)]
    assert links == [
        ("s", "007", 0.9, 1, "duct"),
        ("s", "007", 0.8, 2, "duct"),
        ("007", far, 0.75, 3, None),
    ]
    assert graph.graph["symrel"]["terminals"] == ["s", far]
    # In series: the source, the duct, a parallel pair, the last link.
    expected = Fraction("0.5") * Fraction("0.9") * Fraction("0.98") * Fraction("0.75")
    assert exactly(f"reliability {name} -s s -t '{far}' --srlg-q 0.1") == expected


@pytest.mark.parametrize("files", ["paths.json", "paths.csv --demand 200 --elements elements.csv"])
def test_a_file_of_traffic_paths(files):
    assert exactly(f"traffic {files}") == by_hand(Fraction(9, 10))["traffic"]


def expected_of(path, p):
    """With every component that can vary at p."""
    known = by_hand(p)
    known |= {"symbolic": known["plain"], "built-in": known["plain"], "trivial": 0}
    # The duct and both terminals, then both inner vertices or just one.
    known["risk"] = p**3 * (p**2 * known["plain"] + 2 * p * (1 - p) * p**2)
    return known[path.stem.rpartition("-")[0]]


@pytest.mark.parametrize("path", PICKLES, ids=lambda path: path.stem)
def test_a_pickled_diagram_evaluates(path):
    stored = pickle.loads(path.read_bytes())
    for diagram in (stored, pickle.loads(pickle.dumps(stored))):
        assert isinstance(diagram, sr.CompiledDiagram)
        expected = [expected_of(path, p) for p in (0.3, 0.9)]
        assert list(diagram.sweep([0.3, 0.9], keep_fixed=True).reliability) == pytest.approx(
            expected
        )
        by_column = diagram.evaluate([[0.3] * len(diagram.components)])
        by_name = diagram.evaluate(q=dict.fromkeys(diagram.components, 0.1))
        assert by_column.unreliability[0] == pytest.approx(1 - expected[0])
        assert by_name.reliability == pytest.approx(expected[1])
        assert not diagram.fixed.keys() & set(diagram.components)
        assert all(diagram.question in text for text in (str(diagram), repr(diagram)))


def test_a_pickled_diagram_keeps_its_own_probabilities_and_names():
    diagram = pickle.loads((STORED / "risk-python.pickle").read_bytes())
    answer = diagram.evaluate({sr.SharedRisk("duct"): 1})
    assert answer.reliability == pytest.approx(expected_of(STORED / "risk-python", 0.9) / 0.9)
    diagram = pickle.loads((STORED / "plain-python.pickle").read_bytes())
    assert diagram.evaluate({(1, 2): 0}).reliability == pytest.approx(by_hand(0.9)["hops"])


def test_pickled_diagrams_evaluate_in_a_fresh_process():
    script = (
        "import pathlib, pickle, sys\n"
        "for name in sys.argv[1:]:\n"
        "    diagram = pickle.loads(pathlib.Path(name).read_bytes())\n"
        "    print(diagram.sweep(0.9, keep_fixed=True).reliability)"
    )
    environment = os.environ | {"PYTHONPATH": str(Path(sr.__file__).parents[1])}
    output = subprocess.check_output([sys.executable, "-c", script, *PICKLES], env=environment)
    assert len(PICKLES) >= 13
    assert list(map(float, output.split())) == pytest.approx([expected_of(x, 0.9) for x in PICKLES])
