"""Views of the model itself: its equations, its season and its rules."""
