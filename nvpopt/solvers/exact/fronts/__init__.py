"""Fronts over modules in series, where the objectives do not separate."""
