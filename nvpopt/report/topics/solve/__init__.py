"""The answer of `solve`."""
