"""Checks on the entries of a JSON object."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Collection, Mapping
from numbers import Real
from typing import Any

_TYPES_IN_WORDS = {str: "text", bool: "true or false", dict: "an object", list: "a list"}


def check_keys(name: str, entries: Any, known: Collection[str]) -> dict[str, Any]:
    """Return ``entries`` if it is a JSON object with none but the ``known`` keys."""
    if not isinstance(entries, dict):
        raise ValueError(f"{name} must be an object; got {reprlib.repr(entries)}.")
    for key in entries:
        if key not in known:
            raise ValueError(f"{reprlib.repr(key)} is not known in {name}.")
    return entries


def entry(entries: Mapping[str, Any], key: str, kind: type, default: Any) -> Any:
    value = entries.get(key, default)
    if value is not default and not isinstance(value, kind):
        raise ValueError(f"{key} must be {_TYPES_IN_WORDS[kind]}; got {reprlib.repr(value)}.")
    return value


def to_json_number(value: Any) -> Any:
    """JSON has no infinity, so it is written as text. What is no number passes through."""
    if isinstance(value, int) or not isinstance(value, Real):
        return value
    return str(float(value)) if math.isinf(value) else float(value)


def from_json_number(value: Any) -> Any:
    return float(value) if value in ("inf", "-inf") else value
