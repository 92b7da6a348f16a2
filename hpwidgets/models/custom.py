"""A whole model from an escape function that a user has written with NumPy."""

from __future__ import annotations

import ast
import inspect
import textwrap
import traceback
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np

from .equations import latex
from .escape import BROOD, GROWTH, EscapeModel
from .logmath import Values
from .parameter import Parameter

# Plain floats give z = -ln f to 8 digits or more between these. Beyond them it goes on as a power of P.
_WEAKEST, _STRONGEST = 3e-8, 600.0
_WIDEST_Y, _WIDEST_X = 690.0, 230.0
# Outside 1e-30 to 1e30, a faulty value is put down to overflow, and not to the function.
_ORDINARY = 69.0
_RESERVED = {"h0", "p0", "H", "P", "model", "generations", "log", "shares", "extinction_threshold", "pinned"}


def escape_model(
    title: str = "", /, *, start: tuple[float, float] = (25.0, 10.0), **parameters: Parameter
) -> Callable[[Callable[..., Any]], type[EscapeModel]]:
    """Turn a function f(h, p, ...) into a model class with H' = rHf and P' = cH(1 - f).

    Declare each of its further arguments as a :class:`Parameter`. ``r`` and ``c`` come with the model, and
    the function may take them too. It is called with arrays, and must give values from 0 to 1.

    Examples
    --------
    >>> @escape_model(a=Parameter(0.05, "search efficiency", (0.001, 1), log=True))
    ... def Random(h, p, a):
    ...     return np.exp(-a * p)
    >>> Random(r=3)
    Random(r=3.0, a=0.05, c=1.0)
    """
    if not isinstance(title, str):
        raise TypeError(
            "Call the decorator with the function's parameters: @hp.escape_model(a=hp.Parameter(...))."
        )
    declared = {"r": GROWTH, **parameters, "c": parameters.get("c", BROOD)}
    for name, parameter in parameters.items():
        _check_declaration(name, parameter)

    def build(function: Callable[..., Any]) -> type[EscapeModel]:
        name = function.__name__
        arguments = list(inspect.signature(function).parameters.values())
        if len(arguments) < 2:
            raise ValueError(f"{name} must take the host and parasitoid densities first: {name}(h, p, ...).")
        for argument in arguments[2:]:
            if argument.name not in declared and argument.default is argument.empty:
                raise ValueError(
                    f"{name} takes {argument.name}, so declare {argument.name}=hp.Parameter(...)."
                )
        taken = tuple(argument.name for argument in arguments[2:] if argument.name in declared)
        if unused := parameters.keys() - {*taken, "r", "c"}:
            raise ValueError(
                f"{min(unused)} is declared, but {name} has no argument of that name after h and p."
            )
        namespace = {
            **declared,
            "title": title or name,
            "focus": next((key for key, item in reversed(parameters.items()) if not item.choices), "r"),
            "start": (float(start[0]), float(start[1])),
            "_function": staticmethod(function),
            "_taken": taken,
            "__module__": function.__module__,
            "__qualname__": function.__qualname__,
            "__doc__": function.__doc__,
        }
        model: type[_UserModel] = type(name, (_UserModel,), namespace)
        # A first look, so that the commonest faults show in the cell that made them.
        model().escape(start[0], [0.0, start[1] / 2, start[1]])
        _show_formula(model, function)
        return model

    return build


def _check_declaration(name: str, parameter: object) -> None:
    if not isinstance(parameter, Parameter):
        raise TypeError(f'Declare {name} as hp.Parameter(default, "its meaning", (slider low, slider high)).')
    if name in _RESERVED or hasattr(_UserModel, name):
        raise ValueError(f"The name {name!r} is taken. Give the parameter another.")
    parameter.named(name).check(parameter.default)
    low, high = parameter.slider
    if not (np.isfinite(parameter.slider).all() and low < high) or (parameter.log and low <= 0):
        raise ValueError(
            f"The slider of {name} must rise, and from above 0 if logarithmic; got {parameter.slider}."
        )
    if not parameter.choices:
        for end in parameter.slider:
            parameter.named(name).check(end)


class _UserModel(EscapeModel):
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
        for _ in range(13):
            middle = (outer + inner) / 2
            there = self._hazard(x, middle, values)
            past = np.where(
                np.isnan(there), inward * middle > 0, np.where(weak, there > _WEAKEST, there < _STRONGEST)
            )
            outer, inner = np.where(past, outer, middle), np.where(past, middle, inner)
        edge, further = (np.log(self._hazard(x, inner + step * inward, values)) for step in (0.0, 0.5))
        power = (further - edge) / (0.5 * inward)
        continued = edge + np.where(power == 0, 0.0, power * (y - inner))
        # f may also reach exactly 0 or 1 at a finite P, or never leave it. Then the floats were right.
        smooth = np.isfinite(edge + power) & (np.abs(edge - np.log(np.where(weak, _WEAKEST, _STRONGEST))) < 3)
        return np.where(smooth | np.isnan(z) | ((z > _WEAKEST) & (z < _STRONGEST)), continued, np.log(z))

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


def _show_formula(model: type[_UserModel], function: Callable[..., Any]) -> None:
    """Put the function on display, if it is a single formula that an equation can show."""
    try:
        definition = ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
        if not isinstance(definition, ast.FunctionDef):
            return
        (statement,) = definition.body[ast.get_docstring(definition) is not None :]
        densities = dict(zip((argument.arg for argument in definition.args.args), "HP", strict=False))
        for node in ast.walk(statement):
            if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
                node.func = ast.Name({"minimum": "min", "maximum": "max"}.get(node.func.attr, node.func.attr))
            elif isinstance(node, ast.Name):
                node.id = densities.get(node.id, node.id)
        model.escape_equation = ast.unparse(statement).removeprefix("return ")
        latex(model())
    except (OSError, TypeError, ValueError, KeyError, SyntaxError):
        model.escape_equation = _UserModel.escape_equation
