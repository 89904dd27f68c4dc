"""How many threads the numerical libraries may start. They read that as they load, so this file imports nothing."""

ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
"""Environment variables. The matrices are small, and a figure must not depend on the number of workers."""
