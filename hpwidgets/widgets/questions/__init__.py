"""Predictions and exercises."""
