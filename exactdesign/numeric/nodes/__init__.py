"""Searches for interpolation nodes of small Lebesgue constant, in floats."""
