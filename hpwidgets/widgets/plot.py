"""A released import path. New code imports from :mod:`hpwidgets.viewkit`."""

from .plotting.plot import Layer, Plot, joined

__all__ = ["Layer", "Plot", "joined"]
