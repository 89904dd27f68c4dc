"""A design as a safety function."""
