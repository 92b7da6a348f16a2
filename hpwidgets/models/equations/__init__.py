"""A model's equations as text."""
