"""Functions of a model: runs, equilibria, attractors and sweeps."""
