"""The map of regimes."""
