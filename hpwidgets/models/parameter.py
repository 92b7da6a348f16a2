"""The declaration of one parameter, from which validation, sliders and help text all follow."""

from __future__ import annotations

import math
import reprlib
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any

from .subscripts import subscripted


@dataclass(frozen=True)
class Parameter:
    """One parameter of a model.

    Parameters
    ----------
    default
        The value that a model has unless it is given another.
    meaning
        A few words for the slider's label.
    slider
        The range that a slider offers. Typed values may lie anywhere in the valid range.
    low, high
        The valid range, ends included.
    positive
        Leave ``low`` itself out of the valid range.
    infinite
        Accept infinity, for a limit that can be switched off.
    log
        Space the slider and sweeps logarithmically.
    integer
        Accept whole numbers only.
    optional
        Accept ``None``.
    choices
        The words that the parameter may take, where it is not a number.
    symbol
        How the parameter is written, in Unicode. By default its name, with a subscript as in w1, eH or R_0.
    """

    default: Any
    meaning: str = ""
    slider: tuple[float, float] = (0.0, 1.0)
    low: float = field(default=0.0, kw_only=True)
    high: float = field(default=math.inf, kw_only=True)
    positive: bool = field(default=False, kw_only=True)
    infinite: bool = field(default=False, kw_only=True)
    log: bool = field(default=False, kw_only=True)
    integer: bool = field(default=False, kw_only=True)
    optional: bool = field(default=False, kw_only=True)
    choices: tuple[str, ...] = field(default=(), kw_only=True)
    symbol: str = field(default="", kw_only=True)
    name: str = field(default="", kw_only=True)

    def named(self, name: str) -> Parameter:
        """A copy that knows the name it was declared under."""
        return replace(self, name=name, symbol=self.symbol or subscripted(name))

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        # A model keeps its values in its own __dict__, which takes precedence over this method.
        # It is here so that type checkers see ``model.r`` as a value, not as a declaration.
        return self

    @property
    def valid(self) -> str:
        """The valid range in words."""
        if self.choices:
            return "one of " + ", ".join(repr(choice) for choice in self.choices)
        text = "a whole number" if self.integer else "a number" if self.infinite else "a finite number"
        limits = []
        if math.isfinite(self.low):
            limits.append(f"{'>' if self.positive else '≥'} {self.low:,.10g}")
        if math.isfinite(self.high):
            limits.append(f"≤ {self.high:,.10g}")
        extras = (", or inf" if self.infinite else "") + (", or None" if self.optional else "")
        return f"{text} {' and '.join(limits)}".strip() + extras

    def check(self, value: object) -> Any:
        """Return ``value`` as a plain Python value, or raise a ValueError that gives the valid range."""
        if getattr(value, "shape", None) == ():
            value = value.item()  # type: ignore[attr-defined]
        if value is None and self.optional:
            return None
        if self.choices:
            if isinstance(value, str) and value in self.choices:
                return value
        elif isinstance(value, Real) and not isinstance(value, bool):
            try:
                number = float(value)
            except OverflowError:
                number = math.nan
            if self._admits(number):
                return int(number) if self.integer else number
        label = f"{self.name} ({self.meaning})" if self.meaning else self.name
        raise ValueError(f"{label} must be {self.valid}; got {reprlib.repr(value)}.")

    def _admits(self, number: float) -> bool:
        if not self.low <= number <= self.high or (self.positive and number == self.low):
            return False
        if math.isinf(number):
            return self.infinite
        return number.is_integer() or not self.integer
