"""Reading many probability vectors: arrays and mappings, checked and laid out by component."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symrel.engine import Factors
from symrel.errors import InputError
from symrel.model.components import Component
from symrel.model.probability import Probability, ProbabilityReader
from symrel.model.system import System, component_name, components_named

REBUILD = "build the system with a p strictly between 0 and 1 for each one that should vary"


class ProbabilityArray(NamedTuple):
    """Checked probabilities. The side that is None is the complement of the other."""

    p: NDArray[Any] | None
    q: NDArray[Any] | None

    @property
    def shape(self) -> tuple[int, ...]:
        return next(side.shape for side in self if side is not None)

    def reshaped(self, *shape: int) -> ProbabilityArray:
        return ProbabilityArray(*(None if side is None else side.reshape(shape) for side in self))

    def part(self, index: Any) -> ProbabilityArray:
        return ProbabilityArray(*(None if side is None else side[index] for side in self))

    def factors(self, start: int, stop: int) -> Factors:
        """The factors at these points. A single value serves every point."""
        p, q = (
            None
            if side is None
            else np.full(stop - start, side[start:stop] if len(side) > 1 else side, np.float64)
            for side in self
        )
        return Factors(1 - p if q is None else q, 1 - q if p is None else p)  # type: ignore[operator]


class Points(NamedTuple):
    shape: tuple[int, ...]
    """The shape that the answers will have."""
    columns: list[ProbabilityArray]
    """Each component's probabilities, in the order of `system.components`."""


def checked(side: str, given: Any, place: str = "") -> ProbabilityArray:
    """A number or an array of them as `side`, 'p' or 'q'. Arrays of floats are not copied."""
    place = place or side
    if np.ma.is_masked(given):
        raise InputError(f"{place} has masked values", "fill them in, or leave those points out")
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError(f"{place} has rows of different lengths", "give each the same") from None
    if array.dtype.kind not in "fiu":
        return _from_exact(side, np.asarray(given, object), place)
    if array.size and not 0 <= array.min() <= array.max() <= 1:  # a NaN fails every comparison
        index = tuple(map(int, np.argwhere(~((array >= 0) & (array <= 1)))[0]))
        raise InputError(
            f"{place}{list(index) or ''} is {array[index]}, which is not a probability between 0 "
            "and 1",
            "give one such as 0.9",
        )
    return ProbabilityArray(array, None) if side == "p" else ProbabilityArray(None, array)


def same_for_all(system: System, values: ProbabilityArray, shape: tuple[int, ...]) -> Points:
    return Points(shape, [values.reshaped(-1)] * len(system.components))


def by_column(values: ProbabilityArray) -> Points:
    *shape, width = values.shape
    table = values.reshaped(math.prod(shape), width)
    return Points(tuple(shape), [table.part(np.s_[:, column]) for column in range(width)])


def by_name(system: System, side: str, given: Mapping[Any, Any]) -> Points:
    """The components that are not named keep the system's own probabilities."""
    named: dict[Component, ProbabilityArray] = {}
    read: dict[int, ProbabilityArray] = {}  # many components often share one array
    items = list(given.items())  # holding the values keeps their identities apart
    for key, value in items:
        if id(value) not in read:
            read[id(value)] = checked(side, value, f"{side}[{key!r:.60}]")
        for component in _variables_named(system, side, key):
            if component in named:
                name = component_name(system, component)
                raise InputError(f"{side} gives {name} two values", "keep one")
            named[component] = read[id(value)]
    shapes = sorted({values.shape for values in read.values()} - {()})
    if len(shapes) > 1:
        raise InputError(
            f"{side} holds arrays of the shapes {shapes[0]} and {shapes[1]}",
            "give each component one number, or one for every point",
        )
    own: dict[Probability, ProbabilityArray] = {}
    for component in system.components:
        if component not in named:
            if (chance := system.probabilities[component]) not in own:
                own[chance] = _own_values(system, component)
            named[component] = own[chance]
    columns = [named[component].reshaped(-1) for component in system.components]
    return Points(shapes[0] if shapes else (), columns)


def _variables_named(system: System, side: str, key: Hashable) -> list[Component]:
    found = components_named(system, key)
    if not found and (system.of_links.is_out(key) or system.of_vertices.is_out(key)):
        return []
    if not found:
        raise InputError(
            f"{side} gives a value for {key!r:.60}, which is no component of the system",
            "name a link by (u, v), or use the items of .components",
        )
    if len(set(map(type, found))) > 1:
        raise InputError(
            f"{key!r:.60} names both {found[0]} and {found[-1]}", "use the items of .components"
        )
    for component in found:
        if (chance := system.probabilities[component]).decided:
            raise InputError(
                f"{component_name(system, component)} had p = {chance.p} when the system was "
                "built, so the diagram cannot vary it",
                REBUILD,
            )
    return found


def _own_values(system: System, component: Component) -> ProbabilityArray:
    chance = system.probabilities[component]
    try:
        return ProbabilityArray(np.array(float(chance.p)), np.array(float(chance.q)))
    except TypeError:
        raise InputError(
            f"{component_name(system, component)} works with the symbol {chance.p}, and is given "
            "no value",
            "add it to the mapping, or build the system with a number for it",
        ) from None


def _from_exact(side: str, array: NDArray[Any], place: str) -> ProbabilityArray:
    """Fractions, decimals and text, whose complements are taken before they are rounded."""
    reader = ProbabilityReader()
    p, q = np.empty(array.shape), np.empty(array.shape)
    for index, value in np.ndenumerate(array):
        try:
            chance = reader.from_value(side, value)
            p[index], q[index] = float(chance.p), float(chance.q)
        except InputError as error:
            raise error.at(f"{place}{list(index) or ''}") from None
        except TypeError:
            cause = f"{place}{list(index) or ''}: {value} is a symbol"
            raise InputError(cause, "give numbers") from None
    return ProbabilityArray(p, q)
