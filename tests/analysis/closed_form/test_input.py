"""The command, and what users can get wrong."""

import json
import pickle
from dataclasses import replace

import networkx as nx
import pytest
import sympy
from click.testing import CliRunner

import symrel as sr
from symrel.analysis import closed_form as module
from symrel.cli import main

RAILS = [("a", "a"), ("b", "b")]


def run(arguments):
    return CliRunner().invoke(main, ["closed-form", *arguments.split()])


def test_the_command_prints_every_view():
    output = run("ladder").stdout
    assert "0 of the first cell reaches 1 of the last cell" in output
    assert "R(n) = c1*R(n-1) + c2*R(n-2) + c3*R(n-3), for n >= 4" in output
    assert "R(2) = -p**4 + 2*p**2" in output
    for label in ("Generating function", "Formula", "Decay per cell"):
        assert label in output
    assert r"R_{2} &= - p^{4} + 2 p^{2}" in run("ladder --latex").stdout


def test_json_holds_the_member_asked_for():
    answer = json.loads(run("ladder --all -n 3 -q 1/2 --exact --json").stdout)
    assert (answer["question"], answer["reliability"]) == ("all vertices are connected", "23/128")
    assert answer["decay"] == pytest.approx((5 + 17**0.5) / 16)  # from a(n) = 5a(n−1) − 2a(n−2)
    answer = json.loads(run("fan -s 0 -t 0 -n 3 --json").stdout)
    assert answer["polynomial"] == "2*p**5 - 5*p**4 + 2*p**3 + 2*p**2"


def test_the_probabilities_given_say_what_fails():
    assert json.loads(run("band:3 -n 4 --node-p 0.9 --json").stdout)["reliability"] == 0.8019


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("ladder:10", 2, "the letter n"),
        ("wheel -n 2", 2, "from 3 up"),
        ("ladder -s 0 -t 7", 2, "no vertex '7'"),
        ("ladder -k 0 -k 1", 2, "use Reach"),
        ("ladder -p 0.9 -q 0.1", 2, "give one"),
        ("ladder --max-hops 5", 2, "deadline"),
        ("ladder -p 90", 2, "90%"),
        ("ladder -p 0.9 -p 0.8", 2, "more than once"),
        ("ladder --fail both -p 0.9", 2, "does not match"),
        ("wheel --directed", 2, "directed network"),
        ("ladder --all --fail vertices --perfect-terminals", 2, "nothing in the family's cell"),
        ("ladder -n 100000", 3, "degree"),
        ("ladder -n 100000000 -p 0.9 --exact", 3, "ask for a float"),
        ("grid:12xn", 3, "too wide"),
        ("grid:1000000xn", 3, "too wide"),
        ("grid:4xn --fail both", 3, "too large"),
    ],
)
def test_the_command_refuses(arguments, status, message):
    result = run(arguments)
    assert (result.exit_code, result.stdout) == (status, "")
    assert message in result.stderr


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sr.closed_form(nx.path_graph(3)), "expected a Family"),
        (lambda: sr.closed_form("ladder", "all"), "not a requirement"),
        (lambda: sr.closed_form("ladder", fail="nodes"), "choose from"),
        (lambda: sr.closed_form("ladder").expr(2.5), "whole number"),
        (lambda: sr.closed_form("ladder")(3), "give p"),
        (lambda: sr.closed_form("ladder").decay(0.9, node_p=0.9), "leave out node_p"),
        (lambda: sr.closed_form("ladder")(3, sympy.Symbol("t")), "rational number"),
        (lambda: sr.Family("ab", RAILS), "give a list"),
        (lambda: sr.Family(["ab"], RAILS), "each link as"),
        (lambda: sr.Family([], [("a", "a", 0)]), "as a join"),
        (lambda: sr.Family([], []), "no vertex of its own"),
        (lambda: sr.Family([], RAILS, hubs=["h"]), "no link to the hub"),
        (lambda: sr.Family([("a", "b")], RAILS, hubs=["a"]), "names the hub"),
        (lambda: sr.Family([], RAILS, head=[((2, "a"), "a")]), "rename"),
        (lambda: sr.Family([], RAILS, head=nx.DiGraph([("s", "a")])), "directed"),
        (lambda: sr.Family(nx.Graph([("a", "b", {"p": 1})]), RAILS), "attribute p"),
        (lambda: sr.Family([], RAILS, requirement=sr.Reach("a", "t")), "no vertex 't'"),
    ],
)
def test_the_library_refuses(call, message):
    with pytest.raises(sr.InputError, match=message):
        call()


def test_a_wrong_matrix_is_caught_by_the_direct_runs(monkeypatch):
    def doubled(*arguments, transfer=module.transfer):
        matrix = transfer(*arguments)
        return replace(matrix, cell=2 * matrix.cell)

    monkeypatch.setattr(module, "transfer", doubled)
    with pytest.raises(sr.SymrelError, match="differ for n = 9"):
        sr.closed_form("ladder")


def test_names_stay_text():
    name = "<b>\x1b[31m\n"
    family = sr.Family([], [(name, name)], requirement=sr.Reach(name, name), name=name)
    form = sr.closed_form(family)
    assert "\x1b" not in str(form) + repr(form)
    assert "<b>" not in form._repr_html_()


def test_a_result_can_be_pickled():
    form = sr.closed_form("wheel")
    text = str(form)
    copy = pickle.loads(pickle.dumps(form))
    assert (str(copy), copy.expr(9)) == (text, form.expr(9))


def test_progress_is_reported():
    calls = []
    sr.closed_form("ladder", progress=lambda *call: calls.append(call))
    assert ("Proving the recurrence", 1, 7) in calls
    assert all(done <= total for _, done, total in calls)


def test_one_member_may_have_a_deadline_though_the_closed_form_may_not():
    ladder, p = sr.Family.named("ladder"), sympy.Symbol("p")
    for limit in ({"max_hops": 2}, {"within": 2}):
        along_a_rail = sr.Reach(0, 0, **limit)
        assert sr.expression(ladder.system(3, along_a_rail, delay=1)) == p**2
        with pytest.raises(sr.InputError, match="deadline"):
            sr.closed_form(ladder, sr.Reach(0, 1) & along_a_rail)


def test_a_family_that_never_works_has_no_decay():
    assert "none; R(n) tends to 0" in run("ladder --directed -s 1 -t 0").stdout


@pytest.mark.parametrize("attribute", ["delay", "failure_rate"])
def test_a_cells_times_are_not_dropped_in_silence(attribute):
    with pytest.raises(sr.InputError, match=attribute):
        sr.Family(nx.Graph([("a", "b", {attribute: 2})]), RAILS)


def test_a_family_name_that_is_no_text():
    with pytest.raises(sr.InputError, match="no built-in family 3"):
        sr.Family.named(3)


def test_a_link_out_of_service_is_not_taken_for_a_working_one():
    cell = nx.Graph([(0, 1, {"in_service": True}), (1, 2, {"in_service": False})])
    with pytest.raises(sr.InputError, match="out of service; remove"):
        sr.Family(cell, [(0, 0)])
    cell.remove_edge(1, 2)
    assert sr.Family(cell, [(0, 0)]).size(2) == (3, 6)
