"""The pressure curve."""
