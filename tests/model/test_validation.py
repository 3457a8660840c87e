"""To Python the text 'no' is true, so every public flag must refuse it."""

import inspect
import re

import numpy as np
import pytest
from hypothesis import find
from hypothesis.strategies import SearchStrategy

import symrel as sr
from symrel import testing
from symrel.analysis.formulas.roots import Root

GRAPH = sr.network("bridge")
SYSTEM = sr.System(GRAPH, sr.Reach(0, 3), p=0.9, delay=1)
# For the arguments that a call cannot do without. Any other gets None.
ARGUMENTS = {
    "system": SYSTEM,
    "graph": GRAPH,
    "requirement": sr.Reach(0, 3),
    "network": SYSTEM,
    "name": "bridge",
    "demand": 1,
    "directed": False,
}


def public_calls():
    public = [(name, getattr(module, name)) for module in (sr, testing) for name in module.__all__]
    for name, found in [*public, ("Root", Root)]:
        if not inspect.isclass(found):
            yield name, found
        elif not issubclass(found, Exception):
            yield name, found
            for member, method in inspect.getmembers(found, inspect.isroutine):
                if callable(method) and (member == "__call__" or not member.startswith("_")):
                    yield f"{name}.{member}", method


def flags():
    """The arguments that may be left out, and may be True or False."""
    for name, call in public_calls():
        for parameter in inspect.signature(call).parameters.values():
            is_bool = re.search(r"(^|\| |')bool\b", str(parameter.annotation))
            if isinstance(parameter.default, bool) or (is_bool and parameter.default is None):
                yield pytest.param(call, parameter.name, id=f"{name}-{parameter.name}")


def used(result):
    """A Hypothesis strategy reads its arguments only once it is drawn from."""
    if isinstance(result, SearchStrategy):
        find(result, lambda _: True)


def test_flags_are_found_in_calls_classes_and_methods():
    found = {flag.id for flag in flags()}
    assert found >= {"Family-ring", "Family.named-directed", "read-directed", "delay-exact"}
    assert found >= {"ClosedForm.__call__-exact", "plot_network-labels", "systems-simple"}


@pytest.mark.parametrize(("call", "flag"), list(flags()))
def test_text_is_no_flag(call, flag):
    needed = {
        name: ARGUMENTS.get(name)
        for name, it in inspect.signature(call).parameters.items()
        if it.default is it.empty and it.kind in (it.POSITIONAL_OR_KEYWORD, it.KEYWORD_ONLY)
    }
    with pytest.raises(sr.InputError, match=rf"^{flag}\b.*True"):
        used(call(**needed, **{flag: "no"}))


def test_a_flag_that_is_handed_on_is_checked():
    with pytest.raises(sr.InputError, match="perfect_terminals is 'no'"):
        sr.batch("bridge", p=0.9, pairs=True, perfect_terminals="no")


@pytest.mark.parametrize("no", [False, 0, np.False_])
def test_numbers_and_numpy_s_truth_values_are_flags(no):
    assert sr.Family([(0, 1)], [(0, 0)], ring=no).member(3).number_of_edges() == 5
