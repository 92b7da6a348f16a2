"""The dashboard for fitting models to counts."""
