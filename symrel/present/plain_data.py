"""Records as plain data, for JSON."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from fractions import Fraction
from typing import Any

from symrel.model.components import Component, Element, Link, SharedRisk, Vertex
from symrel.support.text import exact_text

_KINDS = {Vertex: "vertex", SharedRisk: "srlg", Element: "element"}


def plain_data(value: Any) -> Any:
    """Fractions and formulas become text, and an infinite float null, which JSON can hold.

    A record gives its public fields, and the properties that its `derived_fields` names.
    """
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Fraction):
        return exact_text(value)
    if isinstance(value, Component):
        return _component(value)
    if isinstance(value, Mapping):
        return {str(plain_data(key)): plain_data(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        return [plain_data(item) for item in sorted(value, key=str)]
    if isinstance(value, list | tuple):
        return list(map(plain_data, value))
    if is_dataclass(value):
        names = [field.name for field in fields(value) if not field.name.startswith("_")]
        names += getattr(value, "derived_fields", ())
        return {name: plain_data(getattr(value, name)) for name in names}
    return str(value)


def _component(component: Component) -> dict[str, Any]:
    if isinstance(component, Link):
        return {"link": plain_data([component.u, component.v]), "key": plain_data(component.key)}
    return {_KINDS[type(component)]: plain_data(component.name)}
