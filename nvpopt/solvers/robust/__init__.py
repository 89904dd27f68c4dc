"""Robust design: the best expected objective, among the designs that meet the requirements in enough samples.

`race.RobustSearch` is a search whose scores come from the samples. So the listing, the local search and the tree of
one module all work on it as they do on any other, and `solver.py` chooses among them.
"""
