"""Choosing an ensemble from recorded answers, beside a plain NumPy listing; and reading a million items."""

import itertools
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from harness import isolated, table, timed

import nvpopt

CLASSES = 10


def answers(items: int, versions: int, seed: int = 0) -> np.ndarray:
    """Items × the truth and each version, in no order of merit. Hard items lure most versions to one wrong answer."""
    rng = np.random.default_rng(seed)
    truth, lure = rng.integers(CLASSES, size=(2, items, 1))
    skill = np.random.default_rng(versions).uniform(-1.0, 0.8, versions)
    right = skill > rng.normal(size=(items, 1)) + rng.normal(size=(items, versions))
    slips = np.where(rng.random(right.shape) < 0.35, lure, rng.integers(CLASSES, size=right.shape))
    return np.hstack([truth, np.where(right, truth, slips)]).astype(np.int8)


def _listing(given: np.ndarray, most: int) -> float:
    """The share of items that the best plurality misses. Each version's votes are tabulated once."""
    votes = (given[:, 1:].T[:, None] == np.arange(CLASSES)[:, None]).astype(np.int8)  # versions × classes × items
    truth, best = given[:, 0] == np.arange(CLASSES)[:, None], 0
    for members in (each for n in range(most) for each in itertools.combinations(range(len(votes)), n + 1)):
        tally = votes[list(members)].sum(axis=0, dtype=np.int8)
        best = max(best, np.count_nonzero((tally * truth).max(axis=0) > (tally * ~truth).max(axis=0)))
    return 1 - best / len(given)


def _choices() -> Iterator[list[Any]]:
    given = answers(12_000, 28)
    recorded = {"file": pd.DataFrame(given).add_prefix("v"), "truth": "v0"}
    study = nvpopt.Study(outcomes=recorded, minimize="observed_unreliability")
    for most, votes in ((5, 1), (7, 1), (7, "1..7")):
        posed = study.replace({"choose": {"versions": f"1..{most}", "votes": votes}})
        ours, result = timed(lambda posed=posed: nvpopt.solve(posed, folds=0))
        assert result.status == "optimal"
        theirs, best = timed(lambda: _listing(given, 5), 1) if most == 5 else (None, result.bound)
        assert abs(best - result.bound) < 1e-12
        yield [f"{most} or fewer, votes {votes}", ours, theirs or "–", theirs / ours if theirs else "–"]


def _read_and_score(path: Path) -> float:
    start = time.perf_counter()
    study = nvpopt.Study(outcomes={"file": path, "truth": "truth"})
    nvpopt.evaluate(study, {"versions": {f"v{i}": 1 for i in range(7)}, "votes": 2})
    return time.perf_counter() - start


def run(folder: Path | None) -> None:
    table("The best of 28 versions on 12,000 items", ["design", "seconds", "NumPy listing", "ratio"], _choices())
    with tempfile.TemporaryDirectory() as scratch:
        with (path := Path(scratch) / "answers.csv").open("w") as file:
            print("truth", *(f"v{i}" for i in range(30)), sep=",", file=file)
            for seed in range(10):
                pd.DataFrame(answers(100_000, 30, seed)).to_csv(file, header=False, index=False)
        table(
            "A million items of 30 versions, read and scored", ["seconds", "peak MB"], [isolated(_read_and_score, path)]
        )
