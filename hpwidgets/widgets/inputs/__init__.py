"""Sliders, boxes, menus and buttons."""
