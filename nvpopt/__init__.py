"""Find the cheapest fault-tolerant N-version design that meets its requirements, and prove it."""

__version__ = "1.0.0"
