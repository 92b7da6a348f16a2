"""Orbits and their fates, alone and across parameters."""
