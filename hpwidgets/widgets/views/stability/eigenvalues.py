"""An equilibrium's eigenvalues and the unit circle."""

from __future__ import annotations

import numpy as np

from ....models import Model
from ...plotting.plot import Layer, Plot
from ...plotting.styles import CURRENT_POINT
from ...state import State, as_state
from ...text import number
from ..base.view import View
from .mainpoint import main_equilibrium
from .picture import unit_circle

_PLACES = {"stable": "inside", "neutral": "on", "unstable": "outside"}
# Any wider, and the circle would be a speck.
_WIDEST = 6.0


class Eigenvalues(View):
    """The eigenvalues in the complex plane. The equilibrium is stable when both are inside the circle."""

    title = "Eigenvalues"

    def __init__(self, state: State | Model) -> None:
        super().__init__(as_state(state), [Plot("hp-square")])

    def draw(self) -> None:
        point, words = main_equilibrium(self.state)
        values = point.eigenvalues if point else np.empty(0, dtype=complex)
        radius = point.spectral_radius if point else 0.0
        reach = next((size for size in (1.5, 2.0, 3.0) if radius < 0.95 * size), _WIDEST)
        if point:
            first, second = values
            rest = f"± {number(abs(first.imag))}i" if first.imag else f"and {number(second.real)}"
            words += (
                f"λ = {number(first.real)} {rest}. The largest modulus is {number(radius, 4)}, "
                f"{_PLACES[point.stability]} the unit circle: {point.stability}."
            )
            if radius > reach:
                words += " A point on the edge is off the scale."
        self.plots[0].show(*unit_circle(reach, [Layer(CURRENT_POINT, values.real, values.imag, "λ")])[:3])
        self.summary = words
        self.table = {"real": values.real, "imaginary": values.imag, "modulus": np.abs(values)}
