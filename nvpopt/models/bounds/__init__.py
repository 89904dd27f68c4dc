"""Lower bounds of the metrics, with which the exact solvers drop designs unseen. None gives a reported figure."""
