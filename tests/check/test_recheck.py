"""A record is repeated from its text alone, and whatever was done to it comes to light."""

import copy
import json
import pickle
from decimal import Decimal
from fractions import Fraction

import pytest
import sympy

import symrel as sr
from symrel.check import comparisons
from symrel.formats.system_json import digest_of
from tests.command import answer, run
from tests.formats.test_system_json import Anything

GRAPH = sr.network("bridge")
BRIDGE = sr.System(GRAPH, sr.Reach(0, 3), p=0.9)
P = sympy.Symbol("p")


@pytest.fixture(autouse=True)
def _few_methods(monkeypatch):
    monkeypatch.setattr(comparisons, "further_comparisons", lambda *_: {})


@pytest.fixture(scope="module")
def original():
    return answer("verify bridge -p 0.9 --delay 1 --seed 7")


@pytest.fixture
def record(original):
    return copy.deepcopy(original)


def recorded(system, **options):
    return json.loads(json.dumps(sr.verify(system, **options).as_dict(), allow_nan=False))


def rechecked(record, options=""):
    text = record if isinstance(record, str | bytes) else json.dumps(record)
    return run(f"verify --recheck - {options}", text)


def test_the_record_holds_what_it_takes(record):
    assert (record["format"], record["format_version"]) == ("symrel-verification", 1)
    assert (record["symrel_version"], record["seed"]) == (sr.__version__, 7)
    assert record["system"]["link_exact_p"] == ["9/10"] * 5
    assert record["system_digest"] == digest_of(record["system"])
    result = rechecked(record)
    assert result.exit_code == 0
    assert (
        "Confirmed: the record gives the reliability, the polynomial and the delay" in result.stdout
    )


def test_options_and_seed_are_repeated():
    options = {"exact": True, "hops": True, "method": "obdd-a", "backend": "python"}
    options |= {"dd_backend": "python", "max_seconds": 20.0, "max_memory": 10**9}
    first = recorded(BRIDGE, order=iter("tbas"), expect="U=0.0215", **options)
    assert first["options"] == options | {"order": [3, 2, 1, 0], "expect": "U=0.0215"}
    again = sr.recheck(first)
    assert (again.agrees, again.compared) == (True, ("reliability", "polynomial", "hops"))
    second = again.as_dict()["verification"]
    for key in ("options", "seed", "system", "system_digest", "reliability"):
        assert second[key] == first[key]


@pytest.mark.parametrize(
    "system",
    [
        sr.System(GRAPH, sr.Connected()),
        sr.System(GRAPH, sr.Reach(0, 3), p=sympy.Symbol("r", positive=True), node_p={1: 0.5}),
        sr.System(GRAPH, sr.Reach(0, 3), q="1e-200"),
        sr.System(GRAPH, sr.Reach(0, 3), p=0, delay=1),
        sr.System(GRAPH, sr.Fed([0, 1], [2, 3]), p=0.9, srlg={"x": [0, (1, 2)]}, srlg_q=0.1),
        sr.routed_system(BRIDGE, shortest=3, demand=2),
    ],
)
def test_each_kind_of_system_is_confirmed(system):
    assert sr.recheck(recorded(system)).verdict.startswith("Confirmed")


@pytest.mark.parametrize(
    ("expect", "is_right"),
    [
        (0.978, True),
        (Decimal("0.9780"), False),
        (Fraction(978, 1000), False),
        (Fraction(12231, 12500), True),
        ((0, 0, 2, 8, 5, 1), True),
        (2 * P**2 + 2 * P**3 - 5 * P**4 + 2 * P**5, True),
        (P**2, False),
    ],
)
def test_an_expected_figure_keeps_its_meaning(expect, is_right):
    again = sr.recheck(recorded(BRIDGE, expect=expect))
    assert (again.agrees, again.disagrees, again.differences) == (is_right, not is_right, ())


@pytest.mark.parametrize(
    ("figure", "key", "value"),
    [
        ("reliability", "reliability", 0.97848001),
        ("reliability", "reliability", "0.97848"),
        ("reliability", "reliability", float("nan")),
        ("reliability", "unreliability", 10**400),
        ("reliability", "nines", 5),
        ("reliability", "question", "all vertices are connected"),
        ("polynomial", "counts", [0, 0, 2, 9, 5, 1]),
        ("polynomial", "counts", [0, 0, 2, 8, 5]),
        ("polynomial", "expr", "p**2"),
        ("polynomial", "smallest_cuts", {"size": 3, "count": 2}),
        ("delay", "distribution", {"2": 0.9639, "4": 0.01458}),
        ("delay", "variance", 0.0),
    ],
)
def test_an_altered_figure_is_named(record, figure, key, value):
    record[figure][key] = value
    result = rechecked(record)
    assert result.exit_code == 1
    assert f"Differs: {figure}.{key}" in result.stdout
    assert result.stdout.splitlines()[-1].startswith("NOT AS RECORDED")


def test_a_tiny_unreliability_is_compared_to_its_own_size():
    record = recorded(sr.System(GRAPH, sr.Reach(0, 3), q="1e-20"))
    record["reliability"]["unreliability"] *= 1 + 1e-15
    assert sr.recheck(record)
    record["reliability"]["unreliability"] *= 2
    assert not sr.recheck(record)


def test_an_altered_system_fails_its_digest_or_else_its_figures(record):
    record["system"]["link_to"][0], record["system"]["link_from"][0] = 0, 0
    result = rechecked(record)
    assert (result.exit_code, "does not match its digest" in result.stderr) == (2, True)
    record["system_digest"] = digest_of(record["system"])
    result = rechecked(record)
    assert (result.exit_code, "NOT AS RECORDED" in result.stdout) == (1, True)


def test_the_verdict_does_not_vouch_for_a_misstated_question(record):
    assert sr.recheck(record).verdict.endswith("methods agree.")
    for part in (record, *map(record.get, ("system", "reliability", "polynomial", "delay"))):
        part["question"] = "all vertices are connected"
    record["system_digest"] = digest_of(record["system"])
    assert sr.recheck(record).verdict.endswith("the record words otherwise: s reaches t.")


def test_a_recorded_verdict_is_not_trusted(record):
    result = rechecked(record, "--max-seconds 1e-9 --json")
    found = json.loads(result.stdout)
    assert (record["agrees"], result.exit_code, found["agrees"]) == (True, 3, False)
    assert found["unconfirmed"] == ["reliability", "polynomial", "delay"]


def test_a_figure_that_the_system_cannot_have_is_not_confirmed(record):
    assert sr.recheck(record | {"hops": record["delay"]}).unconfirmed == ("hops",)


ADDED = ("format", "format_version", "symrel_version", "options", "system", "system_digest")


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda it: json.dumps(it)[:-1], "cut short"),
        (lambda it: json.dumps(it)[:500], "cut short"),
        (lambda it: json.dumps(it) * 2, "more follows the record"),
        (lambda it: json.dumps(it).replace(", ", ",, ", 1), "not JSON at line 1"),
        (lambda it: '{"seed": 1, ' + json.dumps(it)[1:], "the key 'seed' twice"),
        (lambda it: '{"a":' * 10**5, "nested too deeply"),
        (lambda it: "from,to\na,b\n", "no record"),
        (lambda it: it["system"], "no record"),
        (lambda it: it["reliability"], "no record"),
        (lambda it: {key: it[key] for key in it if key not in ADDED}, "an earlier release"),
        (
            lambda it: it | {"format_version": 2},
            "version 2, and this symrel reads up to 1; upgrade",
        ),
        (lambda it: it | {"system": it["system"] | {"version": 2}}, "up to 1; upgrade symrel"),
        (lambda it: it | {"system": it["system"] | {"link_p": [1] * 5}}, "altered: system: link_p"),
        (lambda it: it | {"reliability": None}, "altered: reliability"),
        (lambda it: it | {"polynomial": {}}, "counts is missing"),
        (lambda it: it | {"options": it["options"] | {"order": [9]}}, "options: order: found 9"),
        (lambda it: it | {"options": it["options"] | {"depth": 2}}, "'depth', which this symrel"),
        (lambda it: it | {"delay": it["delay"] | {"median": 9}}, "delay holds 'median', which"),
        (lambda it: it | {"seed": "1"}, "seed: found '1'"),
    ],
)
def test_a_bad_record_is_refused(record, spoil, words):
    result = rechecked(spoil(record))
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


def test_a_record_may_be_saved_by_another_program(record):
    assert rechecked(json.dumps(record, indent=2, sort_keys=True).encode("utf-16")).exit_code == 0


@pytest.mark.parametrize(
    "option", ["bridge", "-p 0.5", "--all", "--exact", "--seed 0", "--expect 1", "--method obdd-a"]
)
def test_options_that_the_record_sets_are_refused(record, option):
    result = rechecked(record, option)
    assert result.exit_code == 2
    assert f"takes no {option.split()[0].replace('bridge', 'NETWORK')};" in result.stderr


def test_it_takes_a_network_or_a_record():
    result = run("verify -p 0.9")
    assert (result.exit_code, "'NETWORK', or --recheck" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("system", "words"),
    [
        (sr.System(GRAPH, Anything(), p=0.5), "the rule Anything is code"),
        (sr.traffic_system({"a": [1]}, demand=1, capacity=len, p=0.5), "a capacity function"),
    ],
)
def test_code_does_not_travel_and_the_record_says_so(system, words):
    record = recorded(system)
    assert (record["system"], record["system_digest"]) == (None, None)
    assert words in record["not_recorded"][0]
    with pytest.raises(sr.InputError, match=f"cannot be repeated, since {words}"):
        sr.recheck(record)


def test_a_result_keeps_its_evidence_to_itself():
    found = pickle.loads(pickle.dumps(sr.verify(BRIDGE)))
    found.as_dict()["system"]["link_to"].clear()
    assert sr.recheck(found.as_dict())


def test_traffic_paths_in_a_given_order_are_verified_but_cannot_be_rechecked():
    system = sr.traffic_system({"a": ["x", "y"], "b": ["z"]}, demand=1, p=0.9)
    found = sr.verify(system, order=list(reversed(system.components)))
    assert found.agrees
    assert found.reliability.reliability == pytest.approx(1 - 0.19 * 0.1)
    with pytest.raises(sr.InputError, match="its order lists components"):
        sr.recheck(found.as_dict())
