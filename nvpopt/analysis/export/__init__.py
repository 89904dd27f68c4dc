"""A design as an Open-PSA fault tree."""
