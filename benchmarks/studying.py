"""Sweeps on one core and on two, their memory, and uncertainty samples."""

import time
import tracemalloc
from pathlib import Path

import catalogues
import numpy as np
from harness import isolated, table

import nvpopt


def _sweep(points: int, jobs: int | None, heavy: bool) -> float:
    xie = catalogues.CONFIGS / "xie-2014" / "study.yaml"
    study = catalogues.availability(20, [1, 3, 5, 7], 6, 1e-5) if heavy else nvpopt.load(xie)
    start = time.perf_counter()
    nvpopt.sweep(study, {"costs.downtime": np.geomspace(2e3, 2e5, points)}, jobs=jobs)
    return time.perf_counter() - start


def _memory(points: int) -> tuple[float, float]:
    """The MB that the results hold, and the most that was in use on top of those."""
    rows = [{"name": f"v{i}", "cost": 10 + i, "failure_probability": 0.01 / (1 + i)} for i in range(5)]
    study = nvpopt.Study(versions=rows, minimize="total_cost", subject_to=["unreliability <= 1e-4"])
    nvpopt.sweep(study, {"versions.v0.cost": [1]})
    tracemalloc.start()
    frame = nvpopt.sweep(study, {"versions.v0.cost": f"1..100:{points}"}, jobs=1)
    held, peak = tracemalloc.get_traced_memory()
    assert len(frame) == points
    return held / 2**20, (peak - held) / 2**20


def _samples(jobs: int | None) -> float:
    study = nvpopt.load(catalogues.CONFIGS / "flight-control" / "study.yaml")
    start = time.perf_counter()
    nvpopt.uncertainty(study, "today", samples=1000, jobs=jobs)
    return time.perf_counter() - start


def run(folder: Path | None) -> None:
    rows = []
    for label, points, jobs, heavy in (("20-version studies", 120, 2, True), ("Table 8", 6, None, False)):
        one, other = (min(isolated(_sweep, points, j, heavy)[0] for _ in range(1 if heavy else 5)) for j in (1, jobs))
        rows.append([f"{points} points of {label}", one, f"--jobs {jobs}" if jobs else "default", other, one / other])
    table("Sweeps", ["sweep", "seconds with --jobs 1", "against", "seconds", "ratio"], rows)
    sizes = ([points, *isolated(_memory, points)[0]] for points in (1000, 10_000))
    table("Memory of a sweep, by tracemalloc", ["points", "MB of results", "peak MB besides"], sizes)
    times = ([str(jobs or "default"), isolated(_samples, jobs)[0]] for jobs in (1, None))
    table("1,000 samples of flight-control for one design", ["jobs", "seconds"], times)
