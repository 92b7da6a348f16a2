"""Calling a user's escape function safely, and carrying it on beyond the reach of plain floats."""

from __future__ import annotations

import traceback
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np

from .escape import EscapeModel
from .logmath import Values

# Plain floats give z = -ln f to 8 digits or more between these. Beyond them it goes on as a power of P.
_WEAKEST, _STRONGEST = 3e-8, 600.0
_WIDEST_Y, _WIDEST_X = 690.0, 230.0
# Outside 1e-30 to 1e30, a faulty value is put down to overflow, and not to the function.
_ORDINARY = 69.0


class UserEscape(EscapeModel):
    """Subclasses come from :func:`escape_model`, which supplies the function and the arguments it takes."""

    escape_equation = "f(H, P)"
    _function: ClassVar[Callable[..., Any]]
    _taken: ClassVar[tuple[str, ...]]

    def log_hazard(self, x: Values, y: Values) -> Values:
        values = {name: self.values[name] for name in self._taken}
        shape = np.broadcast_shapes(np.shape(x), np.shape(y), *map(np.shape, values.values()))
        x, y = (np.broadcast_to(logs, shape).ravel() for logs in (x, y))
        values = {
            name: np.broadcast_to(value, shape).ravel() if np.ndim(value) else value
            for name, value in values.items()
        }
        x = np.clip(x, -_WIDEST_X, _WIDEST_X)
        z = self._hazard(x, np.clip(y, -_WIDEST_Y, _WIDEST_Y), values)
        log_z = np.log(z)
        plain = (z > _WEAKEST) & (z < _STRONGEST) & (np.abs(y) <= _WIDEST_Y)
        if (far := ~plain & ~np.isnan(x + y)).any():
            log_z[far] = self._continued(x[far], y[far], z[far], _picked(values, far))
        return log_z.reshape(shape)

    def _continued(
        self, x: np.ndarray, y: np.ndarray, z: np.ndarray, values: Mapping[str, Any]
    ) -> np.ndarray:
        """ln z where floats cannot give it, as the power of P that it follows where they last can."""
        weak = np.where(np.isnan(z), y < 0, (z <= _WEAKEST) | ((y < 0) & (z < _STRONGEST)))
        inward = np.where(weak, 1.0, -1.0)
        outer, inner = np.clip(y, -_WIDEST_Y, _WIDEST_Y), inward * _WIDEST_Y
        # A few states try many points at once, since there the cost is that of each call.
        tries, rounds = (21, 3) if len(x) <= 100 else (1, 13)
        columns = np.arange(len(x))
        for _ in range(rounds):
            ladder = np.linspace(outer, inner, tries + 2)
            there = self._hazards(x, ladder[1:-1], values)
            past = np.where(weak, there > _WEAKEST, there < _STRONGEST)
            past |= np.isnan(there) & (inward * ladder[1:-1] > 0)
            short = np.where(past.any(axis=0), past.argmax(axis=0), tries)
            outer, inner = ladder[short, columns], ladder[short + 1, columns]
        edge, further = np.log(self._hazards(x, np.array([inner, inner + 0.5 * inward]), values))
        power = (further - edge) / (0.5 * inward)
        continued = edge + np.where(power == 0, 0.0, power * (y - inner))
        # f may also reach exactly 0 or 1 at a finite P, or never leave it. Then the floats were right.
        smooth = np.isfinite(edge + power) & (np.abs(edge - np.log(np.where(weak, _WEAKEST, _STRONGEST))) < 3)
        return np.where(smooth | np.isnan(z) | ((z > _WEAKEST) & (z < _STRONGEST)), continued, np.log(z))

    def _hazards(self, x: np.ndarray, rows_of_y: np.ndarray, values: Mapping[str, Any]) -> np.ndarray:
        """-ln f at points that no run has asked for, so that a value out of range is no fault."""
        again = np.arange(rows_of_y.size) % len(x)
        f = self._call(np.exp(x[again]), np.exp(rows_of_y.ravel()), _picked(values, again))
        return np.abs(np.log(np.clip(f, 0.0, 1.0))).reshape(rows_of_y.shape)

    def _hazard(self, x: np.ndarray, y: np.ndarray, values: Mapping[str, Any]) -> np.ndarray:
        """-ln f, or NaN where the function has overflowed."""
        h, p = np.exp(x), np.exp(y)
        f = self._call(h, p, values)
        if (faulty := ~((f >= -1e-12) & (f <= 1 + 1e-12))).any():
            blamed = faulty & (np.abs(x) < _ORDINARY) & (np.abs(y) < _ORDINARY)
            if blamed.any():
                at = int(blamed.argmax())
                raise ValueError(
                    f"{type(self).__name__} gave f = {f[at]:.6g} at {_place(h, p, values, at)}. "
                    "The share of hosts that escape must be from 0 to 1."
                )
            f = np.where(faulty, np.nan, f)
            if (again := faulty & (np.abs(x) > _ORDINARY)).any():
                nearer = np.clip(x[again], 1 - _ORDINARY, _ORDINARY - 1)
                f[again] = np.exp(-self._hazard(nearer, y[again], _picked(values, again)))
        return np.abs(np.log(np.clip(f, 0.0, 1.0)))

    def _call(self, h: np.ndarray, p: np.ndarray, values: Mapping[str, Any]) -> np.ndarray:
        function = type(self)._function
        try:
            f = np.real_if_close(function(h, p, **values), tol=1e6)
            return np.broadcast_to(f, h.shape).astype(float, casting="same_kind")
        except Exception as error:
            frames = [
                frame
                for frame in traceback.extract_tb(error.__traceback__)
                if frame.name == function.__name__
            ]
            line = f" in line {frames[-1].lineno}, `{frames[-1].line}`," if frames else ""
            at = next((at for at in range(min(len(h), 5000)) if self._fails_alone(h, p, values, at)), None)
            hint = (
                ""
                if at is not None
                else " It is called with arrays: use np.exp for math.exp, np.where for if."
            )
            raise ValueError(
                f"{type(self).__name__} failed{line} at {_place(h, p, values, at or 0)}. "
                f"{type(error).__name__}: {str(error).rstrip('.')}.{hint}"
            ) from error

    def _fails_alone(self, h: np.ndarray, p: np.ndarray, values: Mapping[str, Any], at: int) -> bool:
        try:
            float(type(self)._function(h[at], p[at], **_picked(values, at)))
        except Exception:
            return True
        return False


def _picked(values: Mapping[str, Any], where: Any) -> dict[str, Any]:
    return {name: value[where] if np.ndim(value) else value for name, value in values.items()}


def _place(h: np.ndarray, p: np.ndarray, values: Mapping[str, Any], at: int) -> str:
    named = {"h": h[at], "p": p[at], **_picked(values, at)}
    return ", ".join(
        f"{name} = {value:.6g}" if isinstance(value, float) else f"{name} = {value}"
        for name, value in named.items()
    )
