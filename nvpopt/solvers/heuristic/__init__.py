"""Searches that find good designs and prove nothing."""
