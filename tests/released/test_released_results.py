"""Results that a release pickled. Their classes have since moved."""

import copy
import gzip
import pickle
from fractions import Fraction

import pytest
import sympy

import symrel as sr

from .samples import STORED

P = sympy.Symbol("p")
BRIDGE = Fraction(97848, 10**5)
PICKLES = pickle.loads(gzip.decompress((STORED / "results.gz").read_bytes()))
FACTS = {
    "closed_form": lambda x: x.expr(2) == 4 * P**3 - 3 * P**4 and x.formula is not None,
    "explain": lambda x: len(x.levels) == 5 and "0.97848" in x.latex() and "->" in x.dot(),
    "formula": lambda x: x.function()(*[0.9] * 5) == pytest.approx(BRIDGE),
    "lifetime": lambda x: x.mttf == pytest.approx(49 / 60),
    "minimal_cuts": lambda x: list(map(len, x)) == [2, 2, 3, 3],
    "steps": lambda x: list(x)[-1].value == BRIDGE,
    "survivability": lambda x: (x.full.states, x.reduced.states) == (8, 7),
}


@pytest.mark.parametrize("name", FACTS)
def test_it_opens_and_prints(name):
    found = pickle.loads(PICKLES[name])
    assert FACTS[name](found)
    assert str(found)
    assert found.as_dict()


def test_a_lifetime_says_that_it_cannot_be_swept_again():
    with pytest.raises(sr.InputError, match="call lifetime again"):
        pickle.loads(PICKLES["lifetime"])(2)


def test_explanations_are_equal_by_value():
    system = sr.System(sr.network("bridge"), sr.Reach(0, 3))
    assert sr.explain(system) == copy.deepcopy(sr.explain(system))


def test_an_error_takes_any_arguments():
    for error in (
        sr.InputError("bad row", 3),
        pickle.loads(pickle.dumps(sr.InputError("bad row", 3))),
    ):
        assert error.args == ("bad row", 3)
