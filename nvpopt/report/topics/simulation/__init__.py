"""The answer of `simulate`."""
