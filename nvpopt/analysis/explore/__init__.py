"""Choosing among scored designs, such as the points of a front."""
