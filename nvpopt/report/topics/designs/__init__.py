"""Designs: their layout, figures, costs and causes of failure."""
