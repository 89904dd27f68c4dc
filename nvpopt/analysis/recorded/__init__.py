"""Designs that were judged on recorded tests: their evidence, their members, and their held-out figures."""
