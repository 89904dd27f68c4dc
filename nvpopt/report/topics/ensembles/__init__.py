"""Designs that were judged on recorded tests."""
