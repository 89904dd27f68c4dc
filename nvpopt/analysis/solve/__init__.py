"""Solving a study, and what belongs beside its answer: nines and named designs."""
