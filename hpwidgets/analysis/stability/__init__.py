"""Equilibria, and how their stability changes."""
