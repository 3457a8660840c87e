"""Checks on the types of the arguments that public calls share."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import Any

from symrel.errors import InputError


def check_flags(**flags: object) -> None:
    """Refuse anything but True and False, 1 and 0, or None: to Python, the text 'no' is true."""
    for name, value in flags.items():
        # A comparison with an array gives an array, so NumPy's scalars are told by their shape.
        if getattr(value, "shape", ()) != () or value not in (True, False, None):
            raise InputError(f"{name} is {value!r:.60}", "give True or False")


def as_mapping(given: Any) -> Any:
    """A pandas Series as a dictionary, less its missing values; anything else as it is."""
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(given, pandas.Series):
        return given
    if not given.index.is_unique:
        repeated = given.index[given.index.duplicated()][0]
        raise InputError(f"the Series has {repeated!r:.60} twice in its index", "keep one")
    present = given.dropna()
    found: Mapping[Any, Any] = dict(zip(present.index.tolist(), present.array, strict=True))
    return found
