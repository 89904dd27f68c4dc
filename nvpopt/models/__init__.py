"""The built-in metrics, in four layers. Each imports only those before it.

- `parts/` says how one part fails: a file for each kind of failure.
- `system/` folds parts into modules, and modules into a system: a file for each way in which a module decides.
- `bounds/` holds the lower bounds that proofs need.
- `metrics/` declares each metric, with its needs, its function and its bound.

`sources.py` lists the sources of failure, `variants.py` switches them off, and `registry.py` names the metrics.
"""
