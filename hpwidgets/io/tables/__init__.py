"""People's files, read into a series."""
