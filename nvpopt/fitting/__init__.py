"""Estimating the inputs of a study from logs."""
