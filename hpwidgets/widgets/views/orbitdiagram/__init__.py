"""The orbit diagram."""
