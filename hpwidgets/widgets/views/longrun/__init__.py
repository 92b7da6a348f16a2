"""Views of where runs end up."""
