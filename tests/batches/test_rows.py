import csv
import itertools
import json
from fractions import Fraction

import networkx as nx
import pytest
import sympy

import symrel as sr
from tests.command import run
from tests.networks import grid


def enumerated(graph, requirement, **options):
    system = sr.System(graph, requirement, **options)
    return sr.reliability(system, exact=True, method="enumeration").reliability


def test_bad_and_oversized_networks_get_a_row_each_and_the_rest_go_on(folder, threads):
    table = sr.batch(
        ["line.csv", "bad.csv", "absent.csv", "ring.csv", 17], executor=threads, exact=True
    )
    assert [row.status for row in table] == ["ok", "bad-input", "bad-input", "ok", "bad-input"]
    assert [table[0].reliability, table[3].reliability] == [Fraction(72, 100), Fraction(1, 2)]
    assert "no such file" in table[2].error
    wide = sr.batch({"wide": grid(6, 6), "small": grid(1, 3)}, max_memory=5000, executor=threads)
    assert [(row.network, row.status) for row in wide] == [("wide", "over-budget"), ("small", "ok")]
    assert wide.records()[1]["reliability"] == pytest.approx(0.81)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("perfect", [False, True])
def test_each_pair_is_the_system_that_a_user_would_build(directed, perfect, threads):
    graph = sr.network("bridge", directed=directed)
    options = {"p": 0.9, "node_p": 0.8, "srlg": {"site": [1, (2, 3)]}, "srlg_q": 0.25}
    options["perfect_terminals"] = perfect
    table = sr.batch(graph, pairs=True, exact=True, executor=threads, **options)
    pairs = (itertools.permutations if directed else itertools.combinations)(graph, 2)
    assert [(row.source, row.target, row.reliability) for row in table] == [
        (s, t, enumerated(graph, sr.Reach(s, t), **options)) for s, t in pairs
    ]


def test_the_pairs_of_a_ring_have_two_ways_round(threads):
    for row in sr.batch("ring:1x20", pairs=True, p=0.9, executor=threads):
        near, far = 0.9 ** (row.target - row.source), 0.9 ** (20 - row.target + row.source)
        assert row.unreliability == pytest.approx((1 - near) * (1 - far), rel=1e-13)


def test_the_pairs_of_a_system_keep_its_deadline(threads):
    system = sr.System(nx.cycle_graph(4), sr.Reach(0, max_hops=1), p=0.9)
    table = sr.batch(system, pairs=True, executor=threads)
    assert [row.reliability for row in table] == [0.9, 0, 0.9, 0.9, 0, 0.9]
    assert system.question == "0 reaches every vertex within 1 hop"
    [row] = sr.batch(grid(2, 2, node_p=0.9, perfect_terminals=True), pairs=True, executor=threads)
    assert "give perfect_terminals to the batch" in row.error


@pytest.mark.parametrize("options", [{}, {"backend": "numba"}, {"exact": True}, {"method": "dd"}])
def test_a_sweep_gives_the_links_each_value(options, threads):
    graph, values = sr.network("bridge"), [0, 1e-30, 0.25, 1]
    table = sr.batch("bridge", sweep_q=values, node_q=1e-70, executor=threads, **options)
    for row, q in zip(table, values, strict=True):
        works = enumerated(graph, sr.Reach(0, 3), q=q, node_q=1e-70)
        found = row.q, row.reliability, row.unreliability
        assert found == pytest.approx((q, works, 1 - works), rel=1e-14, abs=0)


def test_a_sweep_keeps_what_a_float_cannot_hold(threads):
    [row] = sr.batch("bridge", sweep_q=["1e-200"], executor=threads)
    assert row.nines == pytest.approx(400 - 0.30103)  # two cuts of two links


def test_a_sweep_has_the_same_digits_in_little_memory(threads):
    sweep = {"sweep_p": "0.3:0.99:0.01", "backend": "numba", "executor": threads}
    roomy, tight = (sr.batch(grid(6, 6), max_memory=size, **sweep) for size in ("1GB", "200kB"))
    assert (len(roomy), roomy[-1].p, roomy.errors) == (70, 0.99, ())
    assert tight.rows == roomy.rows


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"networks": []}, "no networks"),
        ({"networks": 3}, "expected networks"),
        ({"networks": {1: "bridge", "1": "bridge"}}, "spelled alike"),
        ({"networks": grid(2, 2), "p": 0.5}, "has its own p"),
        ({"p": 1.5}, "not a probability"),
        ({"P": 0.5}, "no option P"),
        ({"p": 0.5, "sweep_q": [0.1]}, "leave out p"),
        ({"sweep_p": [0.5], "sweep_q": [0.1]}, "keep one"),
        ({"sweep_p": [0.5, 2]}, "sweep of p: 2 is not"),
        ({"sweep_p": 0.5}, "one or more numbers"),
        ({"sweep_p": [sympy.Symbol("x")]}, "one or more numbers"),
        ({"sweep_p": "0:1:11"}, "START:STOP:STEP"),
        ({"method": "guess"}, "no method"),
        ({"max_memory": "lots"}, "memory budget"),
        ({"max_seconds": 0}, "positive number"),
        ({"executor": object()}, "get_executor"),
        ({"workers": 0}, "from 1 up"),
        ({"output": "table.xlsx"}, "csv or jsonl"),
        ({"output": "absent/table.csv"}, "cannot write"),
    ],
)
def test_a_mistake_in_the_call_is_one_error(arguments, message, folder):
    with pytest.raises(sr.InputError, match=message):
        sr.batch(**{"networks": "bridge"} | arguments)


def test_too_many_rows_are_refused(threads):
    with pytest.raises(sr.BudgetError, match="1,000,000 rows"):
        sr.batch("bridge", sweep_p="0:1:1e-12")
    [row] = sr.batch("ladder:1000", pairs=True, p=0.9, executor=threads)
    assert row.status == "over-budget"


def test_names_stay_text(folder, threads):
    names = ["=1+1", "a;@b", "007", '<b>"x",\ny', "Tromsø", "./a.csv"]
    call = {"networks": dict.fromkeys(names, grid(1, 2)), "executor": threads}
    table = sr.batch(output="t.csv", **call)
    with (folder / "t.csv").open(encoding="utf-8") as file:
        cells = [row["network"] for row in csv.DictReader(file)]
    assert cells == ["'=1+1", "a;'@b", "'007", '<b>"x",\\ny', "Tromsø", "./a.csv"]
    assert sr.batch(output="t.csv", **call).resumed == len(names)
    assert "<b>" not in table._repr_html_()


def test_the_command_writes_the_table_and_its_status_tells_of_errors(folder):
    result = run("batch line.csv bad.csv ring.csv -s a -t c --exact --workers 1")
    rows = list(csv.DictReader(result.stdout.splitlines()))
    assert [row["reliability"] for row in rows] == ["18/25", "", "5/8"]
    assert (result.exit_code, rows[0]["question"]) == (2, "a reaches c")
    assert "Error: bad.csv" in result.stderr
    assert run("batch grid:6x6 -p 0.9 --max-memory 5kB").exit_code == 3


def test_the_command_crosses_pairs_with_a_sweep(folder):
    result = run("batch line.csv --pairs --max-hops 1 --sweep-p 0.5,75% --to jsonl --workers 1")
    rows = map(json.loads, result.stdout.splitlines())
    assert [(row["source"] + row["target"], row["p"], row["reliability"]) for row in rows] == [
        (pair, p, 0 if pair == "ac" else p) for pair in ("ab", "ac", "bc") for p in (0.5, 0.75)
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("bridge --pairs -s a", "every pair"),
        ("bridge --sweep-p 0.5 -q 0.1", "leave out -p"),
        ("bridge petersen --order 0,1,2,3", "one network"),
        ("bridge --workers 2 --scheduler ''", "keep one"),
        ("line.csv -o line.csv", "also the input"),
    ],
)
def test_the_command_refuses_options_that_clash(arguments, message, folder):
    result = run(f"batch {arguments}")
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


SLOW = {"backend": "python", "max_seconds": 0.3}


@pytest.mark.parametrize("sweep", [{}, {"sweep_p": [0.9, 0.5]}, {"sweep_p": [0.9], "exact": True}])
def test_each_row_has_its_own_time_limit(sweep, threads):
    table = sr.batch([grid(12, 12)] * 2 + [grid(1, 3)], executor=threads, **SLOW, **sweep)
    late = [row for row in table if row.network < 2]
    assert table.errors == tuple(late)
    assert {row.status for row in late} == {"over-budget"}
    assert all("0.3 seconds" in row.error and "max_seconds" in row.error for row in late)
    assert float(table[len(late)].reliability) == pytest.approx(0.81)


def test_a_row_that_overruns_is_not_run_again_alone(threads, monkeypatch):
    jobs, submit = [], threads.submit
    monkeypatch.setattr(threads, "submit", lambda *job: jobs.append(job) or submit(*job))
    threads.memory_share = 10**9
    assert sr.batch(grid(12, 12), executor=threads, **SLOW).errors
    assert len(jobs) == 1


def test_a_batch_is_a_record(threads):
    table = sr.batch("bridge", p="1/2", exact=True, executor=threads)
    assert json.loads(json.dumps(table.as_dict()))["rows"][0]["reliability"] == "1/2"
    assert "s reaches t" in table.latex()
