"""Recorded test results and answers."""
