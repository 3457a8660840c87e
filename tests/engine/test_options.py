"""Every analysis takes the engine's options, and takes them in the same way."""

import inspect

import pytest

import symrel as sr

BRIDGE = sr.System(sr.network("bridge"), sr.Reach(0, 3), p=0.9)
OPTIONS = {
    "method": "auto",
    "backend": "auto",
    "order": "auto",
    "max_memory": None,
    "progress": None,
}
CALLS = (
    "availability bounds compare compile_diagram delay expression formula hops importance lifetime "
    "minimal_cuts minimal_paths plot_network plot_reliability polynomial prove reliability report "
    "survival_signature surviving_capacity verify"
)


@pytest.mark.parametrize("name", CALLS.split())
def test_the_options_are_shown_by_name_and_no_other_is_taken(name):
    call = getattr(sr, name)
    parameters = inspect.signature(call).parameters
    assert {option: parameters[option].default for option in OPTIONS} == OPTIONS
    # The engine's own switch for merging links, which would change what importance means.
    with pytest.raises(
        TypeError, match=rf"{name}\(\) got an unexpected keyword argument 'series_parallel'"
    ):
        call(BRIDGE, series_parallel=True)


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        (lambda **order: sr.compare(BRIDGE, BRIDGE, **order).better, "equal"),
        (lambda **order: str(sr.lifetime(BRIDGE, rate=1, exact=True, **order).mttf), "49/60"),
        (lambda **order: sr.availability(BRIDGE, mtbf=9, mttr=1, **order).at(0)[0, 0], 1),
        (lambda **order: sr.verify(BRIDGE, **order).agrees, True),
    ],
)
def test_an_order_that_can_be_read_once_serves_several_diagrams(call, expected):
    assert call(order=reversed(range(4))) == expected
