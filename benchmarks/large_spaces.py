"""Proofs whose modules or catalogues are too large to list, beside the heuristic solver; and a coarse front."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import family
import numpy as np
from harness import isolated, table, timed

import nvpopt

Keys = dict[str, Any]
PATIENCE = 60


def _repairable(rng: np.random.Generator, count: int) -> list[Keys]:
    """Better versions cost more."""
    return [
        {"name": f"v{row}", "cost": round(20 + 80 * quality * rng.uniform(0.8, 1.2)), "team_cost": 0.015}
        | {"failure_probability": 7e-3 * 15**-quality, "mtbf": round(500 * 12**quality), "mttr": 2 ** (1 + row % 4)}
        for row, quality in enumerate(rng.uniform(size=count).tolist())
    ]


def two_large_modules(rng: np.random.Generator) -> Keys:
    modules = [{"name": name, "versions": _repairable(rng, 20)} for name in "ab"]
    choose = {"versions": [3, 5], "maintenance": "1..2"}
    return {"modules": modules, "horizon": 8760, "choose": choose, "subject_to": "service_unreliability <= 1e-6"}


def bridge_on_a_fine_grid(rng: np.random.Generator) -> Keys:
    """Each module takes one row: so many copies, of a reliability that is chosen in steps of 0.01."""
    rows = []
    for module in "abcde":
        price, volume, weight = rng.uniform(0.5, 2.5), rng.integers(1, 5), rng.uniform(6, 9)
        for copies in range(1, 6):
            for percent in range(50, 96):
                cost = price * (-np.log(percent / 100)) ** -1.5 * (copies + np.exp(copies / 4))
                sizes = {"volume": int(volume) * copies**2, "weight": weight * copies * np.exp(copies / 4)}
                row = {"module": module, "name": f"{copies}x{percent}", "cost": cost, **sizes}
                rows.append(row | {"failure_probability": (1 - percent / 100) ** copies})
    return {
        "versions": rows,
        "resources": ["volume", "weight"],
        "structure": {"paths": [list(path) for path in ("ab", "cd", "aed", "ceb")]},
        "choose": {"versions": 1},
        "minimize": "unreliability",
        "subject_to": ["total_cost <= 175", "volume <= 110", "weight <= 200"],
    }


def outage_rate_in_zones(rng: np.random.Generator) -> Keys:
    zones = [{"name": f"zone-{letter}", "cost": 30, "mtbf": 20000, "mttr": 3} for letter in "abc"]
    versions = [
        row | {"max_count": 3, "common_cause": 0.05, "depends_on": [zones[number % 3]["name"]]}
        for number, row in enumerate(_repairable(rng, 20))
    ]
    choose = {"versions": [3, 5, 7], "maintenance": "1..2"}
    return {
        "versions": versions,
        "fixed": zones,
        "horizon": 8760,
        "choose": choose,
        "subject_to": "outage_rate <= 5e-8",
    }


def _solved(study: nvpopt.Study, solver: str) -> tuple[float, str, int]:
    seconds, result = timed(lambda: nvpopt.solve(study, solver=solver, jobs=1, time_limit=PATIENCE), 1)
    return seconds, "covered" if result.to_dict().get("covered") else result.status, len(result.designs)


def _proofs() -> Iterator[list[Any]]:
    for keys_of in (two_large_modules, bridge_on_a_fine_grid, outage_rate_in_zones):
        study = nvpopt.Study(**keys_of(np.random.default_rng(0)))
        (seconds, status, _), peak = isolated(_solved, study, "exact")
        heuristic_seconds, _, _ = _solved(study, "genetic")
        yield [
            keys_of.__name__.replace("_", " "),
            status,
            seconds,
            peak,
            heuristic_seconds,
            heuristic_seconds / seconds,
        ]


def _fronts() -> Iterator[list[Any]]:
    study = family.member(family.series, 11)
    for resolution in ("5%", "1%", "0%"):
        (seconds, status, points), peak = isolated(_solved, study.replace({"resolution": resolution}), "exact")
        yield [resolution, status, points, seconds, peak]


def run(folder: Path | None) -> None:
    table("Proofs beside the genetic solver", ["study", "status", "seconds", "MB", "genetic", "ratio"], _proofs())
    table("A front of service over seven modules", ["resolution", "status", "points", "seconds", "MB"], _fronts())
