"""Giving each component the value that the user's arguments or attributes name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from functools import partial
from itertools import chain
from typing import Any, Generic, TypeVar

from symrel.errors import InputError
from symrel.model.attributes import Attributes
from symrel.model.components import Component
from symrel.model.names import attribute_named
from symrel.model.numbers import parse_number
from symrel.model.probability import Probability, ProbabilityReader
from symrel.model.validation import as_mapping
from symrel.support.text import listing

C = TypeVar("C", bound=Component)
T = TypeVar("T")


class Assignment(Generic[C]):
    """Values for one kind of component: links, vertices or shared risks.

    `prefix` starts the names of the kind's arguments, as in `node_p`. `find` gives the components
    that a mapping's key names. Those of `components` that are `out` of service can be named, and
    so can their attributes, but they get no value.
    """

    out: Mapping[C, Attributes] = {}

    def __init__(
        self,
        kind: str,
        prefix: str,
        components: Sequence[C],
        attributes: Sequence[Attributes],
        find: Callable[[Hashable], Sequence[C]],
        out: Collection[C] = (),
    ) -> None:
        if out:
            left = dict(zip(components, attributes, strict=True))
            self.out = {component: left.pop(component) for component in out}
            components, attributes = tuple(left), list(left.values())
        self.components, self.attributes = components, attributes
        self._kind, self._prefix, self._named = kind, prefix, find

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Compiled diagrams that earlier releases pickled hold `_named` as `find`.
        vars(self).update({"_named" if name == "find" else name: x for name, x in state.items()})

    def find(self, name: Hashable) -> list[C]:
        """The components in service that have this name."""
        return [component for component in self._named(name) if component not in self.out]

    def is_out(self, name: Hashable) -> bool:
        """Whether a component that is out of service has this name."""
        return bool(self.out) and any(component in self.out for component in self._named(name))

    def attribute_named(self, name: str) -> str | None:
        """The attribute that a user means by `name`, if any of the components has it."""
        if any(name in found for found in self.attributes):
            return name
        return attribute_named(name, self._attribute_names())

    def probabilities(self, p: Any, q: Any) -> list[Probability | None]:
        """Each component's probability, in order; None where it has no value."""
        if p is not None and q is not None:
            raise InputError(
                f"both {self._prefix}p and {self._prefix}q are given", "give one, which sets both"
            )
        reader = ProbabilityReader()
        if p is None and q is None:
            return self._each(reader.from_attributes, [found or None for found in self.attributes])
        side, given = ("p", p) if q is None else ("q", q)
        return self.values(side, given, partial(reader.from_value, side))

    def values(self, name: str, given: Any, parse: Callable[[Any], T]) -> list[T | None]:
        """Each component's value of the argument `name`, in order; None where it has none.

        `given` is one value for all, an attribute's name, a mapping, or None for the attribute
        called `name`.
        """
        if isinstance(given := as_mapping(given), Mapping):
            return self._each(parse, map(self._by_component(name, given).get, self.components))
        named = self.attribute_named(given) if isinstance(given, str) else None
        if given is None or named:
            attribute = named or name
            return self._each(parse, (found.get(attribute) for found in self.attributes))
        if isinstance(given, str) and parse_number(given) is None:
            raise self._no_such_attribute(name, given)
        try:
            return [parse(given)] * len(self.components)
        except InputError as error:
            raise error.at(f"{self._prefix}{name}") from None

    def _each(self, parse: Callable[[Any], T], given: Iterable[Any]) -> list[T | None]:
        values: list[T | None] = []
        try:
            values.extend(None if value is None else parse(value) for value in given)
        except InputError as error:
            raise error.at(self.components[len(values)]) from None
        return values

    def _by_component(self, side: str, given: Mapping[Any, Any]) -> dict[C, Any]:
        argument = self._prefix + side
        values: dict[C, Any] = {}
        for name, value in given.items():
            components = self._named(name)
            if not components:
                raise InputError(
                    f"{argument} gives a value for {name!r}, which is no {self._kind} of the "
                    "network",
                    "correct or remove it",
                )
            for component in components:
                if component in values and values[component] != value:
                    raise InputError(f"{argument} gives {component} two values", "keep one")
                values[component] = value
        if isinstance(given, defaultdict) and given.default_factory:
            return dict.fromkeys(self.components, given.default_factory()) | values
        return values

    def _attribute_names(self) -> dict[str, None]:
        return dict.fromkeys(chain(*self.attributes, *self.out.values()))

    def _no_such_attribute(self, side: str, name: str) -> InputError:
        known = self._attribute_names()
        choices = f", or one of {listing(known, most=12)}" if known else ""
        return InputError(
            f"{self._prefix}{side}: {name!r} is neither a number nor an attribute of any "
            f"{self._kind}",
            f"give a number such as 0.9, 9/10, 99.9% or 1e-5{choices}",
        )


def all_given(
    components: Sequence[Component], probabilities: list[Probability | None], remedy: str
) -> dict[Component, Probability]:
    given = dict(zip(components, probabilities, strict=True))
    if not all(probabilities):
        lacking = [component for component, probability in given.items() if probability is None]
        raise InputError(f"no probability for {listing(lacking)}", remedy)
    return given  # type: ignore[return-value]
