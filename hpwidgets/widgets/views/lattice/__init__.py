"""The animated lattice."""
