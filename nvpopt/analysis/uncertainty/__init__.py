"""Inputs that are distributions: their samples, and how designs fare over them."""
