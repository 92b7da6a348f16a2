"""A released import path. New code imports from :mod:`hpwidgets.viewkit`."""

from .plotting.spans import Span, density_span, finite_range, linear_span, log_span, round_step

__all__ = ["Span", "density_span", "finite_range", "linear_span", "log_span", "round_step"]
