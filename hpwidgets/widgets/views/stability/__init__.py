"""Views of an equilibrium and its stability."""
