"""A released import path, which servers' configuration files use."""

from hpwidgets.app.voilaconfig import configure_pages

__all__ = ["configure_pages"]
