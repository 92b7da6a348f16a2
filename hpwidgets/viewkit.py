"""All that is needed to write a view. docs/views.md shows how."""

from .widgets.plotting.plot import Layer, Plot, joined
from .widgets.plotting.spans import Span, density_span, finite_range, linear_span, log_span
from .widgets.plotting.styles import CURVE, GUIDE, HOST, NOTE, PARASITOID, Style
from .widgets.text import number
from .widgets.views.base.heavy import HeavyView
from .widgets.views.base.view import View

__all__ = [
    "CURVE",
    "GUIDE",
    "HOST",
    "NOTE",
    "PARASITOID",
    "HeavyView",
    "Layer",
    "Plot",
    "Span",
    "Style",
    "View",
    "density_span",
    "finite_range",
    "joined",
    "linear_span",
    "log_span",
    "number",
]
