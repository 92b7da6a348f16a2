"""Layers and axes, and the figures that draw them."""
