"""Every view of a closed form against the members themselves."""

from fractions import Fraction

import networkx as nx
import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import symrel as sr

p, r, n, x, z = sympy.symbols("p r n x z")
POINT = {p: sympy.Rational(2, 3), r: sympy.Rational(4, 5)}


def chances(fail):
    return {
        "p": None if fail == "vertices" else Fraction(2, 3),
        "node_p": None if fail == "links" else Fraction(4, 5),
    }


def check_views(form):
    """The recurrence, the generating function and the formula all give `expr`."""
    members = range(form.first, form.recurrence_from + 3)
    values = {k: form.expr(k).xreplace(POINT) for k in members}
    assert form.initial == {k: form.expr(k) for k in members[:-3]}
    recurrence = [c.xreplace(POINT) for c in form.recurrence]
    for k in members[-3:]:
        assert values[k] == sum(c * values[k - back] for back, c in enumerate(recurrence, 1))

    above, below = sympy.fraction(sympy.together(form.generating_function.xreplace(POINT)))
    rest = sympy.Poly(above - below * sum(value * z**k for k, value in values.items()), z)
    assert not any(rest.nth(k) for k in range(members.stop))

    if form.formula is not None:
        formula = form.formula.xreplace(POINT)
        for k in range(form.formula_from, members.stop):
            assert abs(formula.subs(n, k).evalf(40) - values[k]) < 1e-30
        for root in form.eigenvalues:
            assert sympy.expand(form.characteristic.xreplace({x: root}).xreplace(POINT)) == 0


@pytest.mark.parametrize("name", ["ladder", "grid:3xn", "band:3xn", "band:4xn", "ring:2xn"])
@pytest.mark.parametrize("directed", [False, True])
def test_members_are_the_built_in_networks(name, directed):
    family = sr.Family.named(name, directed=directed)
    network = sr.network("ladder:7" if name == "ladder" else name[:-1] + "7", directed=directed)
    assert nx.is_isomorphic(type(network)(family.member(7)), network)
    assert family.size(7) == (network.number_of_edges(), len(network))


def test_a_wheel_is_networkxs():
    assert nx.is_isomorphic(nx.Graph(sr.Family.named("wheel").member(6)), nx.wheel_graph(7))


@pytest.mark.parametrize("name", ["ladder", "grid:3xn", "band:3xn", "fan", "wheel", "prism"])
@pytest.mark.parametrize("requirement", [sr.Reach(0, 0), sr.Connected()], ids=str)
def test_built_in_families(name, requirement):
    form = sr.closed_form(name, requirement)
    for k in (form.first, 5, 13):
        assert (
            form.expr(k) == sr.polynomial(form.family.system(k, requirement), backend="python").expr
        )
    check_views(form)


@pytest.mark.parametrize("name", ["ladder", "grid:3xn", "band:4xn", "wheel"])
def test_no_shorter_recurrence_holds(name):
    form = sr.closed_form(name)
    size = form.order + 1
    systems = (form.family.system(k, p=Fraction(2, 3)) for k in range(5, 4 + 2 * size))
    values = [sr.reliability(s, exact=True, backend="python").reliability for s in systems]
    hankel = sympy.Matrix(size, size, lambda i, j: values[i + j])
    assert hankel.to_DM().rank() == form.order


@st.composite
def questions(draw):
    def links(ends, most):
        return draw(st.lists(st.tuples(*[st.sampled_from(ends)] * 2), max_size=most))

    own, ring, directed = (
        ["a", "b"][: draw(st.integers(1, 2))],
        *draw(st.tuples(*[st.booleans()] * 2)),
    )
    hubs = ["hub"] if draw(st.booleans()) else []
    spans = st.sampled_from([1, -1] if ring or len(own) > 1 else [1, -1, 2, -2, 3])
    joins = [(u, v, draw(spans)) for u, v in [("a", own[-1]), *links(own, 2)]]
    cell = [*links(own + hubs, 2), *(draw(st.permutations([hub, "a"])) for hub in hubs)]
    head, tail = links([*own, *hubs, "s"], 2), links([*own, *hubs, "s", "t"], 2)
    family = sr.Family(cell, joins, head=head, tail=tail, hubs=hubs, ring=ring, directed=directed)

    vertex = st.sampled_from([v for v in (*own, *hubs, "s", "t") if v in family.names])
    group = st.lists(vertex, min_size=1, max_size=2)
    side = vertex | group.map(sr.any_of) | group.map(sr.all_of)
    reach = st.builds(sr.Reach, side, side) | st.builds(sr.Reach, side)
    requirement = reach | st.builds(lambda a, b: a & b, reach, reach)
    if not directed:
        requirement |= st.just(sr.Connected())
    fail = st.sampled_from(["links", "links", "vertices", "both"])
    return family, draw(requirement), draw(fail), draw(st.booleans())


@settings(max_examples=30)
@given(questions())
def test_random_families_agree_with_dd(question):
    family, requirement, fail, perfect_terminals = question
    try:
        form = sr.closed_form(family, requirement, fail=fail, perfect_terminals=perfect_terminals)
    except sr.BudgetError:
        assume(False)
    except sr.InputError:
        assume(not (fail == "vertices" and perfect_terminals))  # then nothing may be left to fail
        raise
    for k in (family.first, family.first + 2, max(form.checked) + 3):
        system = family.system(k, requirement, perfect_terminals=perfect_terminals, **chances(fail))
        assert form(k, **chances(fail), exact=True) == sr.structure_function(system).reliability()
    if form.order <= 6:
        check_views(form)


def test_loads_in_the_last_cell_are_fed_from_the_first():
    """With two cells, both rails work; or else one does, and the last rung."""
    form = sr.closed_form("ladder", sr.Fed([0, 1], [0, 1]))
    assert form(2, 0.9) == pytest.approx(0.9**2 + 2 * 0.9 * 0.1 * 0.9)
    with pytest.raises(sr.InputError, match="deadline"):
        sr.closed_form("ladder", sr.Fed([0, 1], [0, 1], max_hops=3))
    with pytest.raises(sr.InputError, match="name both"):
        sr.closed_form("ladder", sr.Fed())
