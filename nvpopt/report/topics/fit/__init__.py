"""The answers of `fit`."""
