"""A released import path. New code imports from :mod:`hpwidgets.viewkit`."""

from .views.base.heavy import HeavyView
from .views.base.scheduling import dormant
from .views.base.view import View

__all__ = ["HeavyView", "View", "dormant"]
