"""Lower bounds on scores, from what each metric declares. Every solver shares these."""
