"""The answer of `alternatives`."""
