"""The remedies that the commands suggest can be followed."""

import re

import pytest

from tests.command import answer, run


def test_the_error_names_every_unplaced_vertex_as_a_table_can(tmp_path):
    labels = ["None", "None", *"abcdefg"]
    vertices = "".join(f'node [ id {n} label "{x}" ] ' for n, x in enumerate(labels, 1))
    links = "".join(f"edge [ source 0 target {n} ] " for n in range(1, 10))
    network = f"graph [ node [ id 0 Latitude 0 Longitude 0 ] {vertices} {links} ]"
    command = "reliability - --cuts-per-1000km 2 --repair-hours 12"
    error = run(command, network).stderr
    names, header = re.search(r"longitude for (.*?);.* header (\S+)", error).groups()
    rows = [f"{name},0,1" for name in re.split(", | and ", names)]
    (table := tmp_path / "places.csv").write_text("\n".join([header, *rows]))
    # A degree of the equator is 111.195 km.
    expected = pytest.approx((1 + 2 * 0.111195 * 12 / 8760) ** -9, rel=1e-12)
    assert answer(f"{command} --nodes {table}", network)["reliability"] == expected
    assert answer(f"{command} --km 111.195", network)["reliability"] == expected


def test_mtbf_leads_to_the_outages():
    result = run("report bridge --mtbf 100 -o -")
    assert result.exit_code == 2
    assert "--outages-per-year" in result.stderr
    assert "--km" not in result.stderr


@pytest.mark.parametrize(("side", "values"), [("p", "0.9,0.99"), ("q", "0.1:0.2:0.1")])
def test_several_probabilities_lead_to_a_sweep(side, values):
    result = run(f"batch bridge -{side} {values}")
    assert (result.exit_code, result.stdout) == (2, "")
    table = run(f"batch bridge {result.stderr.partition('give ')[2]}").stdout
    assert table.count("\nbridge,") == 2


def test_info_says_vertices_but_keeps_its_keys():
    text = run("info bridge").stdout
    assert re.search(r"Vertices +4", text)
    assert "Node" not in text
    assert answer("info bridge")["nodes"] == 4
