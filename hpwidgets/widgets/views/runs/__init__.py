"""Views of the current run."""
