"""A model's equations as LaTeX, made from the same text that the tests compare with its step."""

from __future__ import annotations

import ast
import math
import re
from collections.abc import Mapping

from ..base import Model

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_FUNCTIONS = {"exp": r"\exp", "min": r"\min", "max": r"\max", "log": r"\ln", "W": "W", "f": "f"}
_SYMBOLS = {
    "eH": "e_H",
    "eP": "e_P",
    "Th": "T_h",
    "beta": r"\beta",
    "switch_time": "s^*",
    "ms": "m_s",
    "mo": "m_o",
}


def latex(model: Model, numbers: bool = False) -> list[str]:
    """One LaTeX line for each equation, with the parameters as symbols or as their current numbers."""
    shown = {
        name: _number(value)
        for name, value in model.values.items()
        if numbers and isinstance(value, int | float)
    }
    lines = []
    for equation in model.equations:
        name, expression = equation.split(" = ", 1)
        lines.append(f"{_symbol(name)} = {_render(ast.parse(expression, mode='eval').body, shown)[0]}")
    return lines


def _symbol(name: str) -> str:
    if name in _SYMBOLS:
        return _SYMBOLS[name]
    if match := re.fullmatch(r"([A-Za-z]'?)(\d*)", name):
        return f"{match[1]}_{{{match[2]}}}" if match[2] else name
    return r"\mathrm{" + name.replace("_", r"\_") + "}"


def _number(value: float) -> tuple[str, int]:
    if math.isinf(value):
        return r"\infty", _ATOM
    digits, _, exponent = f"{value:.4g}".partition("e")
    text = rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else digits
    return text, _SUM if value < 0 else _PRODUCT if exponent else _ATOM


def _render(node: ast.expr, shown: Mapping[str, tuple[str, int]]) -> tuple[str, int]:
    """The LaTeX of an expression, and how tightly it binds."""

    def part(child: ast.expr, at_least: int = _SUM) -> str:
        text, binding = _render(child, shown)
        return text if binding >= at_least else rf"\left({text}\right)"

    match node:
        case ast.Constant(value=int() | float() as value):
            return _number(value)
        case ast.Name(id=name):
            return shown.get(name, (_symbol(name), _ATOM))
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return f"-{part(operand, _PRODUCT)}", _PRODUCT
        case ast.Call(func=ast.Name(id=name), args=arguments):
            return rf"{_FUNCTIONS[name]}\left({', '.join(map(part, arguments))}\right)", _ATOM
        case ast.BinOp(left=left, op=ast.Add(), right=right):
            return f"{part(left)} + {part(right)}", _SUM
        case ast.BinOp(left=left, op=ast.Sub(), right=right):
            return f"{part(left)} - {part(right, _PRODUCT)}", _SUM
        case ast.BinOp(left=left, op=ast.Mult(), right=right):
            second = part(right, _PRODUCT)
            gap = r" \cdot " if second[0] in "0123456789" else r"\, "
            return part(left, _PRODUCT) + gap + second, _PRODUCT
        case ast.BinOp(left=left, op=ast.Div(), right=right):
            return rf"\frac{{{part(left)}}}{{{part(right)}}}", _PRODUCT
        case ast.BinOp(left=left, op=ast.Pow(), right=right):
            return f"{part(left, _ATOM)}^{{{part(right)}}}", _POWER
    raise ValueError(f"An equation cannot show {ast.unparse(node)!r}.")
