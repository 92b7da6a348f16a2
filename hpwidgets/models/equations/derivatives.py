"""Exact derivatives by the logarithm of one density, as expressions."""

from __future__ import annotations

from functools import cache

from . import algebra as a
from .nodes import Node


class Derivatives:
    """With x = ln ``density``: ``slope(node)`` is d node/dx, and ``elasticity(node)`` is d ln(node)/dx.

    The second keeps its digits where a node is beyond the range of floats, and the first where it is 0.
    """

    def __init__(self, density: Node) -> None:
        self._density = density
        self.slope, self.elasticity = cache(self._slope), cache(self._elasticity)

    def _slope(self, node: Node) -> Node:
        if not self._density.densities <= node.densities:
            return a.ZERO
        inner = node.parts[0] if node.parts else node
        match node.kind:
            case "density":
                return node
            case "sum":
                return a.add(*map(self.slope, node.parts))
            case "product":
                return a.add(
                    *(
                        a.product([(a.number(exponent), 1), (node, 1), (part, -1), (self.slope(part), 1)])
                        for part, exponent in a.factors(node)[1]
                    )
                )
            case "exp" | "expm1":
                return a.multiply(a.exp(inner), self.slope(inner))
            case "power":
                return a.multiply(node, self.elasticity(node))
            case "log":
                return self.elasticity(inner)
            case "log1p":
                return a.divide(self.slope(inner), a.add(a.ONE, inner))
            case "W" if inner.sign:
                return a.multiply(node, self.elasticity(node))
            case "W":
                return a.divide(a.multiply(self.slope(inner), a.exp(a.negate(node))), a.add(a.ONE, node))
            case "hazard":
                saturation, attack = node.parts
                push = a.add(self.slope(attack), a.multiply(self.slope(saturation), a.expm1(a.negate(node))))
                return a.divide(push, a.add(a.ONE, a.multiply(saturation, a.exp(a.negate(node)))))
        test, *branches = (node if node.kind == "pick" else a.as_pick(node)).parts
        return a.pick(test, *map(self.slope, branches))

    def _elasticity(self, node: Node) -> Node:
        if not self._density.densities <= node.densities:
            return a.ZERO
        inner = node.parts[0] if node.parts else node
        match node.kind:
            case "product":
                return a.add(
                    *(a.multiply(a.number(k), self.elasticity(part)) for part, k in a.factors(node)[1])
                )
            case "exp":
                return self.slope(inner)
            case "expm1":
                return a.multiply(a.gain(inner), self.elasticity(inner))
            case "power":
                return a.multiply(node.parts[1], self.elasticity(inner))
            case "W":
                return a.divide(self.elasticity(inner), a.add(a.ONE, node))
            case "min" | "max" | "pick":
                test, *branches = (node if node.kind == "pick" else a.as_pick(node)).parts
                return a.pick(test, *map(self.elasticity, branches))
        return a.add(*(a.divide(term, node) for term in a.terms(self.slope(node))))
