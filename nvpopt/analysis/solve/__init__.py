"""Solving a study, and what belongs beside its answer: nines, named designs, and why nothing is feasible."""
