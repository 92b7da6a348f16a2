"""Random models, put both to the package and to a plain loop that shares no code with it."""
