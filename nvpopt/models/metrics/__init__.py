"""A file for each model: its metrics, the data that they need, and which function and bound each has."""
