"""Which share of the hosts escapes parasitism, in equations that do not say."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress

from . import algebra as a
from .derivatives import Derivatives
from .increments import with_powers
from .nodes import Node, UndefinedError
from .series import limit_at_zero


def escaping_share(lines: Mapping[str, Node], hosts_with: Callable[[str, Node], Node]) -> Node:
    """f, from the line through which alone P acts on the hosts, if that is a share or a number of escapers.

    Otherwise it is the next hosts, as a share of what they would be with no parasitoids. ``hosts_with``
    gives H' with one line replaced.
    """
    for name, node in reversed(list(lines.items())):
        if "P" in node.densities and not name.endswith("'"):
            with suppress(UndefinedError):
                base = _without_parasitoids(node)
                if (
                    base.fingerprint in (1, a.H.fingerprint)
                    and Derivatives(a.P).slope(node).sign <= 0
                    and "P" not in hosts_with(name, a.density("escaped")).densities
                ):
                    return a.divide(node, base)
    return a.divide(lines["H'"], _without_parasitoids(lines["H'"]))


def _without_parasitoids(node: Node) -> Node:
    try:
        return a.at_zero(with_powers(node, a.P))(node)
    except UndefinedError:
        return limit_at_zero(node, a.P)
