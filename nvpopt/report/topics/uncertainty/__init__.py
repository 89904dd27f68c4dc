"""The answer of `uncertainty`."""
