"""How a name such as eH, w1 or R_0 is written with a subscript."""

from __future__ import annotations

import re

GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi chi psi omega"
)
_LETTER = rf"[^\W\d_]|{GREEK.replace(' ', '|')}"
# These are all that Unicode has. It has no capitals, so a small letter stands in.
_LOWERED = dict(zip("0123456789aehijklmnoprstuvx", "₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ", strict=True))


def split_subscript(name: str) -> tuple[str, str]:
    """The letter and its subscript, or else the whole name and nothing."""
    match = re.fullmatch(rf"({_LETTER})(?:_([^\W_]+)|(\d+|[^\W\d_]))", name)
    if not match or name in GREEK.split() or set(name) & set(_LOWERED.values()):
        return name, ""
    return match[1], match[2] or match[3]


def subscripted(name: str) -> str:
    """The name for places that take no markup. It stays as it is where Unicode lacks the subscript."""
    letter, below = split_subscript(name)
    if not set(below.lower()) <= _LOWERED.keys():
        return name
    return letter + "".join(_LOWERED[character] for character in below.lower())
