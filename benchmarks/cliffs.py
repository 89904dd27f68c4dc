"""Hard kinds of study, and the cost of one design and of samples, beside the last release."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import catalogues
import numpy as np
from harness import ROOT, isolated, last_release, table, timed

import nvpopt

PATIENCE = 100
SOLVE = f"""
result = nvpopt.solve(nvpopt.load(path), jobs=1, solver="auto", time_limit={PATIENCE / 0.9})
print(result.seconds if result.status == "optimal" else "inf")
"""
ONE_DESIGN = """
problem = nvpopt.Problem(nvpopt.load(path))
problem.evaluate(designs := problem.sample(200))
print(min(timeit.repeat(lambda: [problem.evaluate(design) for design in designs], number=1)) / len(designs))
"""
SAMPLES = """
study = nvpopt.load(path)
print(min(timeit.repeat(lambda: nvpopt.uncertainty(study, "today", samples=1000, jobs=1), number=1, repeat=2)))
"""


def _seconds(package: Path, script: str, study: Path) -> float:
    code = f"import nvpopt, timeit\npath = {str(study.absolute())!r}\n{script}"
    environment = os.environ | {"PYTHONPATH": str(package)}
    return float(
        subprocess.run(
            [sys.executable, "-c", code], cwd=package, env=environment, capture_output=True, check=True
        ).stdout
    )


def _rows(count: int, *columns: str, seed: int = 0, **scales: float) -> list[dict[str, Any]]:
    rows = [{key: row[key] for key in ("name", "cost", *columns)} for row in catalogues.versions(count, seed)]
    return [row | {key: row[key] * factor for key, factor in scales.items()} for row in rows]


def _missions(count: int, sizes: list[int], **keys: Any) -> dict[str, Any]:
    profile = [
        {"probability": p, "failure_rate": rate, "run_time": {"distribution": "lognormal", "median": x, "sigma": sigma}}
        for p, rate, x, sigma in ((0.99, 1e-5, 2, 0.4), (0.01, 1e-3, 3, 0.5))
    ]
    rows = _rows(count, "failure_scale", "time_scale")
    return {"versions": rows, "profile": profile, "deadline": 10, "choose": {"versions": sizes}} | keys


def _studies() -> dict[str, dict[str, Any]]:
    repair, voter = ("hazard_rate", "hazard_factor", "repair_rate", "faults", "team_cost"), {"voter": 1e-7}
    units = [{"name": f"h{i}", "cost": 200 * 2**i, "failure_rate": 1e-4 / 10**i, "max_count": 7} for i in range(3)]
    modules = [row | {"module": f"m{m}"} for m in range(8) for row in _rows(5, *repair, "repair_factor", seed=m)]
    return {
        "one-server": {"versions": _rows(16, *repair, hazard_rate=0.01, team_cost=0.1), "horizon": 1000}
        | {
            "hardware": [{"name": "server", "availability": 0.999}],
            "choose": {"versions": [3, 5, 7], "maintenance": "1..3"},
        }
        | {"maximize": "min_availability", "subject_to": "total_cost <= 20000"},
        "mttf-with-a-voter": _missions(
            30, [3, 5, 7], deadline=15, related_faults=voter, maximize="mttf", subject_to="total_cost <= 14000"
        ),
        "mission-front": _missions(
            20, [3, 5], mission_time=3600, related_faults=voter, minimize=["total_cost", "mission_unreliability"]
        ),
        "successful-runs": _missions(
            14, [3, 5], mission_time=3600, maximize="successful_runs", subject_to="total_cost <= 14000"
        ),
        "modules-front": {"versions": modules, "horizon": 120, "choose": {"versions": [1, 3], "maintenance": "1..4"}}
        | {"minimize": ["total_cost", "max_unavailability"]},
        "lanes-30-versions": {"versions": _rows(30, "failure_probability", failure_probability=0.2), "hardware": units}
        | {"lanes": {"coverage": 0.999}, "horizon": 1000, "choose": {"versions": [3, 5, 7]}}
        | {"minimize": "final_unacceptable_probability", "subject_to": "total_cost <= 20000"},
    }


def _beside_release(release: Path, folder: Path | None) -> Iterator[list[Any]]:
    tasks = []
    for name, keys in _studies().items():
        (path := release / f"{name}.json").write_text(json.dumps(keys))
        given = folder and folder / name / "study.yaml"
        tasks.append((name, SOLVE, given if given and given.exists() else path))
    tasks.append(("one design through Problem.evaluate", ONE_DESIGN, release / "configs" / "xie-2014" / "study.yaml"))
    tasks.append(("1,000 samples of one design", SAMPLES, release / "configs" / "flight-control" / "study.yaml"))
    for name, script, path in tasks:
        ours, theirs = (_seconds(package, script, path) for package in (ROOT, release))
        beaten = [theirs, theirs / ours] if np.isfinite(theirs) else [f"over {PATIENCE}", f"over {PATIENCE / ours:.0f}"]
        yield [name, ours, *beaten]


def _robust() -> list[Any]:
    study = catalogues.robust(catalogues.study("availability-20-versions", None)[1])
    seconds, result = timed(lambda: nvpopt.solve(study, jobs=1, time_limit=600), 1)
    return [result.status, seconds]


def run(folder: Path | None) -> None:
    with last_release() as release:
        table("Beside release 1.1.0", ["work", "seconds", "1.1.0", "ratio"], _beside_release(release, folder))
    found, peak = isolated(_robust)
    table("The robust design of 20 versions, on 256 samples", ["status", "seconds", "MB"], [[*found, peak]])
