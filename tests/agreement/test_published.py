"""Every row of the ledger, with each of its engine options."""

import pytest

import symrel as sr
from tests.networks import sensor_field
from verify.entries import matches
from verify.published import LEDGER

RUNS = [
    pytest.param(entry, options, id=", ".join([entry.source, entry.case, *options.values()]))
    for entry in LEDGER
    for options in entry.variants
]


@pytest.mark.parametrize(("entry", "options"), RUNS)
def test_the_ledger(entry, options):
    found = entry.compute(**options)
    assert matches(entry.expected, found), f"{found} is not {entry.expected}"
    if entry.erratum:
        assert not matches(entry.erratum.printed, found)


def test_the_sensor_field_against_a_separate_frontier_program():
    field = sr.reliability(sensor_field())
    assert field.reliability == pytest.approx(0.8852066097121701, rel=1e-13)
    assert field.stats.states < 1_000_000
