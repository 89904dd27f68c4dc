"""Fronts: their page, their charts and the explorer."""
