"""Runs with luck, and how long they last."""
