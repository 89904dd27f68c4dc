"""Logs that are drawn from known parameters."""

import itertools

import numpy as np
import pandas as pd
from scipy import stats


def failure_log(seed, count=40, rate=0.2, factor=0.93):
    rng, steps = np.random.default_rng(seed), np.arange(count)
    between, repairs = rng.exponential(1 / (rate * factor**steps)), rng.exponential(1 / (2 * 0.95**steps))
    return pd.DataFrame({"time_between_failures": between, "repair_time": repairs})


def covered(table, name, truth):
    """The share of 95% intervals that hold the truth is one that 95% could give."""
    hits = int(((table[f"{name}_low"] <= truth) & (truth <= table[f"{name}_high"])).sum())
    return stats.binomtest(hits, len(table), 0.95).pvalue > 0.002


def coincident(rng, tests, n, q, pair, common):
    failed = (rng.random((tests, n)) < q) | (rng.random((tests, 1)) < common)
    for both in itertools.combinations(range(n), 2):
        failed[:, both] |= rng.random((tests, 1)) < pair
    return failed


def run_log(seed, count):
    """Lognormal run times, of which a fifth are cut off at 6."""
    rng = np.random.default_rng(seed)
    times = rng.lognormal(np.log(4), 0.5, count)
    results = np.where(times > 6, "timeout", np.where(rng.exponential(50, count) < times, "fail", "pass"))
    return pd.DataFrame({"category": f"c{seed}", "duration": np.minimum(times, 6), "result": results})
