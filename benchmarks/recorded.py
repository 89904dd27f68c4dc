"""Reading a million tests of 50 versions, and choosing the best five."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from harness import isolated, table

import nvpopt

TESTS, VERSIONS = 1_000_000, 50


def _write(path: Path) -> None:
    """Some tests are hard for every version, and some faults are shared by a few."""
    rng = np.random.default_rng(0)
    rates, groups = rng.uniform(2e-4, 2e-3, VERSIONS), rng.random((60, VERSIONS)) < 0.15
    with path.open("w") as file:
        print("test", *(f"v{i}" for i in range(VERSIONS)), sep=",", file=file)
        for start in range(0, TESTS, 50_000):
            failed = rng.random((50_000, VERSIONS)) < rates * np.where(rng.random((50_000, 1)) < 0.006, 300, 1)
            failed |= (rng.random((50_000, 1)) < 0.002) & groups[rng.integers(60, size=50_000)]
            rows = np.where(failed, "fail", "pass").tolist()
            file.writelines(f"t{start + i},{','.join(row)}\n" for i, row in enumerate(rows))


def _ours(path: Path) -> tuple[float, float, float, int]:
    start = time.perf_counter()
    study = nvpopt.Study(outcomes=path, choose={"versions": 5}, minimize="observed_unreliability")
    read = time.perf_counter()
    result = nvpopt.solve(study)
    assert result.status == "optimal" and result.bound > 0  # a tie at no failures would be easy to prove
    return read - start, result.seconds, time.perf_counter() - read, len(study.value("outcomes").counts)


def _pandas(path: Path) -> float:
    start = time.perf_counter()
    (pd.read_csv(path, index_col="test") == "fail").value_counts()
    return time.perf_counter() - start


def run(folder: Path | None) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        _write(path := Path(scratch) / "outcomes.csv")
        (read, proof, whole, patterns), peak = isolated(_ours, path)
        theirs, their_peak = isolated(_pandas, path)
    rows = [
        [f"read, and merge into {patterns:,} patterns", read, peak],
        ["the same with pandas read_csv and value_counts", theirs, their_peak],
        ["prove the best 5 of 50", proof, "–"],
        ["the same with five-fold cross-validation", whole, "–"],
    ]
    table(f"{TESTS:,} tests of {VERSIONS} versions", ["step", "seconds", "peak MB"], rows)
