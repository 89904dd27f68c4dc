"""Proofs with capacities against a demand: beside pymoo, and as the modules and the catalogue grow. On one core."""

from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import Any

import peers
from harness import table, timed

import nvpopt

_LEVELS = {100: 0.45, 80: 0.1, 50: 0.15, 20: 0.3}
_MOST_SECONDS = 120


def _pumps(rng: Random, count: int) -> list[dict[str, Any]]:
    """A larger one costs less for its size, and a more reliable one more."""
    rows = []
    for number in range(count):
        capacity = 5 * rng.randint(4, 20)
        failure_probability = round(0.005 * 8 ** rng.random(), 4)
        cost = round(5.5 * capacity**0.8 * failure_probability**-0.15 * rng.uniform(0.85, 1.15))
        rows.append({"name": f"t{number}", "capacity": capacity, "failure_probability": failure_probability})
        rows[-1] |= {"cost": cost, "max_count": 12}
    return rows


def in_series(modules: int, seed: int = 0) -> nvpopt.Study:
    """Each module has up to 7 copies from 6 rows."""
    rng = Random(seed)
    return nvpopt.Study(
        modules=[{"name": f"m{number}", "versions": _pumps(rng, 6)} for number in range(modules)],
        demand=[{"level": level, "probability": share} for level, share in _LEVELS.items()],
        choose={"versions": "1..7"},
        minimize="total_cost",
        subject_to="unreliability <= 0.002",
    )


def one_module(rows: int, seed: int = 0) -> nvpopt.Study:
    """Up to 12 copies, for three times the demand."""
    return nvpopt.Study(
        versions=_pumps(Random(seed), rows),
        demand=[{"level": 3 * level, "probability": share} for level, share in _LEVELS.items()],
        choose={"versions": "1..12"},
        minimize="total_cost",
        subject_to="unreliability <= 1e-5",
    )


def _proved(study: nvpopt.Study) -> tuple[float, Any]:
    return timed(lambda: nvpopt.solve(study, jobs=1, time_limit=_MOST_SECONDS))


def _beside_pymoo(folder: Path | None) -> Iterator[list[Any]]:
    stated = folder and folder / "capacity-in-series" / "study.yaml"
    study = nvpopt.load(stated) if stated and stated.exists() else in_series(5)
    ours, result = _proved(study)
    assert result.status == "optimal"
    theirs, found = timed(lambda: peers.pymoo_ga_on_counts(study, 0), 1)
    yield [ours, theirs, theirs / ours, f"{found / result.best.metrics['total_cost'] - 1:.2%} above the optimum"]


def _growth() -> Iterator[list[Any]]:
    studies = {f"{count} modules in series": in_series(count) for count in (5, 8, 10, 12, 15)}
    studies |= {f"one module of {count} rows": one_module(count) for count in (10, 20)}
    for label, study in studies.items():
        seconds, result = _proved(study)
        yield [label, f"{nvpopt.Problem(study).size:.1e}", seconds, str(result.status)]


def run(folder: Path | None) -> None:
    header = ["seconds", "pymoo GA, 50,000 evaluations", "ratio", "its answer"]
    table("Capacity in 5 modules", header, _beside_pymoo(folder))
    table("Capacity, as the study grows", ["study", "designs", "seconds", "status"], _growth())
