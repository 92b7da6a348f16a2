"""The phase plane, coloured by where each start leads."""
