"""How components and classes are named, on networks and on traffic systems."""

from fractions import Fraction

import networkx as nx
import pytest
import sympy

import symrel as sr

BRIDGE = sr.System(sr.network("bridge"), sr.Reach(0, 3))
TRAFFIC = sr.traffic_system({"y1": ["a", "b"], "y2": ["c"]}, demand=1, p=0.9)


def test_the_legend_shows_labels():
    formula = sr.formula(BRIDGE, each=True)
    assert formula.legend()[0] == ("p1", "link s -- a")
    assert "# p5: link b -- t" in formula.numpy_source()


def test_the_survival_signature_of_a_traffic_system():
    assert sr.survival_signature(TRAFFIC)[1] == Fraction(1, 3)
    signature = sr.survival_signature(TRAFFIC, classes={"c": "spare"})
    assert list(signature.classes) == ["elements", "spare"]
    assert (signature[1, 0], signature[2, 0], signature[0, 1]) == (0, 1, 1)
    with pytest.raises(sr.InputError, match="no attribute"):
        sr.survival_signature(TRAFFIC, classes="kind")


def test_a_named_class_does_not_take_in_the_unnamed():
    classes = sr.survival_signature(BRIDGE, classes={(0, 1): "links"}).classes
    assert {name: len(items) for name, items in classes.items()} == {"links": 1, "other links": 4}


def test_sympy_source_runs_with_numbers_of_any_length():
    p, namespace = Fraction(1, 7**6000), {}
    system = sr.System(nx.path_graph(2), sr.Connected(), p=p)
    exec(sr.formula(system).sympy_source(), namespace)
    assert bool(namespace["R"] == sympy.Rational(p.numerator, p.denominator))


def test_compare_takes_the_engines_options():
    assert sr.compare(BRIDGE, BRIDGE, method="obdd-a").better == "equal"
    with pytest.raises(sr.InputError, match="unknown backend"):
        sr.compare(BRIDGE, BRIDGE, backend="abacus")
