"""The answer of `sweep`."""
