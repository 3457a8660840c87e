"""What the examples print, against published values and sums over all states."""

import csv
import re
import runpy
from collections import Counter
from fractions import Fraction
from itertools import combinations, product
from math import prod
from pathlib import Path

import networkx as nx
import pytest
import sympy

import symrel as sr
from tests.manual.pages import ROOT
from tests.rules import residual_reliability

EXAMPLES = ROOT / "examples"


@pytest.fixture
def printed(request, empty_folder, capsys):
    """The output of the script whose number is in the test's name, run from another folder."""
    [script] = EXAMPLES.glob(f"{request.node.name.split('_')[1]}_*.py")
    runpy.run_path(str(script), run_name="__main__")
    [row] = re.findall(rf"^\| \[{script.name}.*", (EXAMPLES / "README.md").read_text(), re.M)
    assert {path.name for path in empty_folder.glob("[!.]*")} == set(re.findall(r"`(.+?)`", row))
    return capsys.readouterr().out


def failures(links, vertices):
    """Each set of failed links that leaves the network connected."""
    for size in range(len(links) - vertices + 2):
        for failed in combinations(links, size):
            graph = nx.Graph(link for link in links if link not in failed)
            if len(graph) == vertices and nx.is_connected(graph):
                yield failed


def test_every_script_has_a_test():
    tested = {name.split("_")[1] for name in globals() if re.match(r"test_\d", name)}
    assert {script.name[:2] for script in EXAMPLES.glob("*.py")} == tested


def test_01_five_methods_give_herrmanns_value(printed):
    values = re.findall(r"^R = (.*)", printed, re.M)
    assert list(map(Fraction, values)) == [Fraction("0.97848")] * 5
    assert "2*p**5 - 5*p**4 + 2*p**3 + 2*p**2" in printed
    assert "[a] [b]* 0.09;  [a]* [b] 0.09;  [a, b]* 0.81\n" in printed  # s reaches b, a or both
    assert all("0.97848" in Path(name).read_text("utf-8") for name in ("bridge.tex", "bridge.svg"))


def test_02_the_ladder_counts_are_oeis_a359993(printed):
    assert "Connected states: [1, 5, 23, 105, 479]" in printed
    assert "Its error at n = 5: 0\n" in printed
    fitted, proved = (
        [sympy.expand(text) for text in re.findall(rf"\b(?:{names}) = (.*)", printed)]
        for names in ("a|b", "c1|c2")
    )
    assert fitted == proved
    a, b = (float(each.subs("p", sympy.Rational("0.9999"))) for each in fitted)
    before, last = 0.9999, 4 * 0.9999**3 - 3 * 0.9999**4
    for _ in range(1_000_000 - 2):
        before, last = last, a * last + b * before
    assert float(printed.split()[-1]) == pytest.approx(last, abs=1e-9)


def test_03_the_polynomials_cross_where_enumeration_says(printed):
    hubs = list(product("ab", range(4)))
    ring = [*nx.cycle_graph(6).edges, (1, 5), (2, 4)]
    sizes = [[len(failed) for failed in failures(links, 6)] for links in (hubs, ring)]

    def values(p):
        return [sum((1 - p) ** size * p ** (8 - size) for size in each) for each in sizes]

    for p in (0.3, 0.5, 0.7, 0.9):
        assert "{}   {:.6f}  {:.6f}".format(p, *values(p)) in printed
    assert len(set(values(Fraction(2, 3)))) == 1
    assert re.search(r"p = 0\.6666666666\d+ .* then the second is better", printed)
    assert "p = 0.66" in Path("crossing.svg").read_text("utf-8")


def test_04_the_best_upgrade_is_that_found_by_trying_each(printed):
    lines = (EXAMPLES / "abilene.csv").read_text().splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    q = {(row["from"], row["to"]): 1 - float(row["p"]) for row in rows}
    survived = list(failures(list(q), 11))

    def minutes(q):
        up = sum(prod(q[x] if x in failed else 1 - q[x] for x in q) for failed in survived)
        return (1 - up) * 525_600

    after = {link: minutes(q | {link: q[link] / 10}) for link in q}
    ranked = sorted(after, key=after.get)
    assert f"cut off for {minutes(q):.2f} minutes" in printed
    assert (
        "".join(f"{minutes(q) - after[u, v]:6.2f}  link {u} -- {v}\n" for u, v in ranked[:5])
        in printed
    )
    assert "Upgrade link {} -- {}.".format(*ranked[0]) in printed
    assert f"leaves {after[ranked[0]]:.2f} minutes" in printed
    assert f"{after[ranked[0]]:.3g} minutes" in Path("upgraded.html").read_text("utf-8")


def test_05_the_sensor_field_agrees_with_a_search_of_every_state(printed):
    neighbours = nx.to_dict_of_lists(nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 4)))
    works, delays = Counter(), Counter()
    for up in product((False, True), repeat=15):
        hops, queue = {0: 0}, [0]
        for vertex in queue:
            for other in neighbours[vertex]:
                if other not in hops and up[other - 1]:
                    hops[other] = hops[vertex] + 1
                    queue.append(other)
        groups = [
            sorted(hops[v] for v in group if v in hops) for group in ((3, 7, 11), (12, 13, 14))
        ]
        chance = 0.9 ** sum(up) * 0.1 ** (15 - sum(up))
        for need in range(1, min(map(len, groups)) + 1):
            works[need] += chance
            if need == 2:
                delays[3 * max(group[1] for group in groups) - 1] += chance
    for need in (1, 2, 3):
        assert f"{need} of each three: {works[need]:.6f}" in printed
    assert "".join(f"{ms} ms: {delays[ms]:.6f}\n" for ms in sorted(delays)) in printed
    assert f"{sum(ms * chance for ms, chance in delays.items()) / works[2]:.4f} ms" in printed
    assert f"Within 14 ms: {delays[11] + delays[14]:.6f}" in printed


def test_06_the_traffic_values_are_those_of_enumeration_and_symmetry(printed):
    assert "Demand 100: met with probability 0.9471249\n" in printed
    assert "Demand 200: met with probability 0.6967782\n" in printed
    assert "element 1, element 7, element 8\n" in printed  # each is on two of the three paths
    assert f"17 paths: unreliability {2.000409980799835e-05:.12e}" in printed
    assert f"26 paths: unreliability {2.0000900399952302e-05:.12e}" in printed


def test_07_the_mesh_agrees_with_chains_solved_by_hand(printed):
    rows = {
        int(a): (float(b), float(c))
        for a, b, c in re.findall(r"^ +(\d+) +(\S+) +(\S+)$", printed, re.M)
    }
    # With too little spare, every failure costs a restoration and then a repair.
    up, restoring, repairing = 1 / 6e-4, 1 / 3600, 12
    down = restoring + repairing
    assert rows[2] == (round(up + restoring, 1), round(525_600 * down / (up + down), 3))
    hours, minutes = zip(*rows.values(), strict=True)
    assert list(hours) == sorted(set(hours))
    assert list(minutes) == sorted(set(minutes), reverse=True)
    assert "30 states; the reduced one 19" in printed  # Cankaya and Nair's tables 1 and 2
    assert f"too hopeful by {525_600 * restoring / up:.2f}" in printed


def test_08_the_bug_is_caught_on_three_links_and_mended(printed):
    assert "On a square: 0.9639, and symrel says 0.9639" in printed  # 1 - (1 - 0.81)²
    found = re.search(r"reliability is (\S+) .*in this system:\n\n(.*?)\n\n", printed, re.S)
    names = {}
    exec(found[2], names)
    system = names["system"]
    assert len(system.links) == 3  # two routes, and a link that they share
    assert sr.structure_function(system).reliability() == Fraction(found[1])
    assert int(re.search(r"agrees on (\d+) systems", printed)[1]) >= 25


def test_09_residual_connectedness_equals_a_sum_over_all_states(printed):
    polynomial = sympy.sympify(re.search(r"Petersen graph: (.*)", printed)[1])
    assert polynomial.subs("p", Fraction(9, 10)) == residual_reliability(
        nx.petersen_graph(), Fraction(9, 10)
    )
