"""Seeded synthetic studies. A study of the same name in the folder given to run.py takes the place of one."""

from pathlib import Path
from typing import Any

import numpy as np

import nvpopt

CONFIGS = Path(__file__).parents[1] / "configs"


def versions(count: int, seed: int = 0) -> list[dict[str, Any]]:
    """Better versions cost more, so that no choice is obvious."""
    rng = np.random.default_rng(seed)
    return [
        {
            "name": f"v{i}",
            "cost": round(900 * quality**1.3 * rng.uniform(0.8, 1.25)),
            "hazard_rate": round(0.12 / quality, 4),
            "hazard_factor": round(rng.uniform(0.7, 0.95), 2),
            "repair_rate": round(rng.uniform(0.8, 1.3), 2),
            "repair_factor": round(rng.uniform(0.75, 0.97), 2),
            "faults": int(rng.integers(6, 14)),
            "team_cost": round(rng.uniform(3, 6), 1),
            "failure_probability": round(0.05 / quality**2, 4),
            "complexity": int(rng.integers(40, 120)),
            "failure_scale": round(1 / quality, 2),
            "time_scale": round(rng.uniform(0.8, 1.3), 2),
        }
        for i, quality in enumerate(rng.uniform(1, 3, count))
    ]


def availability(rows: int, sizes: list[int], levels: int, limit: float, seed: int = 0) -> nvpopt.Study:
    kept = ("name", "cost", "hazard_rate", "hazard_factor", "repair_rate", "repair_factor", "faults", "team_cost")
    return nvpopt.Study(
        horizon=120,
        versions=[{key: row[key] for key in kept} for row in versions(rows, seed)],
        costs={"downtime": 20000},
        choose={"versions": sizes, "maintenance": f"1..{levels}"},
        minimize="total_cost",
        subject_to=[f"max_unavailability <= {limit}"],
    )


def robust(study: nvpopt.Study, samples: int = 256) -> nvpopt.Study:
    """Each version's hazard rate is known to within a factor of 1.5."""
    laws = {
        f"versions.{row.name}.hazard_rate": {
            "distribution": "lognormal",
            "median": row.hazard_rate,
            "error_factor": 1.5,
        }
        for row in study.value("versions")
    }
    return study.replace({"uncertain": laws, "confidence": 0.9, "samples": samples})


def _parallel_rows(modules: int, types: int, most: int, top: int) -> list[dict[str, Any]]:
    rng = np.random.default_rng(modules)
    return [
        {"module": f"s{m}", "name": f"t{t}", "reliability": round(r, 2), "max_count": most}
        | {"cost": max(1, round(top * (r - 0.6) * rng.uniform(1.2, 3))), "weight": int(rng.integers(2, 10))}
        for m in range(modules)
        for t, r in enumerate(rng.uniform(0.65, 0.98, types))
    ]


def allocation() -> nvpopt.Study:
    """Fourteen parallel subsystems under two budgets, shaped like the problem of Fyffe, Hines and Lee."""
    keys = {"resources": ["weight"], "choose": {"versions": "1..8", "votes": 1}, "maximize": "reliability"}
    return nvpopt.Study(versions=_parallel_rows(14, 4, 8, 5), subject_to=["total_cost <= 130", "weight <= 191"], **keys)


def three_objectives() -> nvpopt.Study:
    """Three parallel subsystems, shaped like the problem of Taboada et al."""
    keys = {"resources": ["weight"], "choose": {"versions": "1..7", "votes": 1}}
    return nvpopt.Study(
        versions=_parallel_rows(3, 5, 7, 14), minimize=["total_cost", "weight", "unreliability"], **keys
    )


def series(modules: int) -> nvpopt.Study:
    """Modules of six versions with rare failures, under a budget."""
    rng = np.random.default_rng(1)
    rows = [
        {"module": f"m{m}", "name": f"v{v}", "failure_probability": float(f"{10**-x:.2g}")}
        | {"cost": round(4.5 * x * rng.uniform(0.8, 1.25))}
        for m in range(modules)
        for v, x in enumerate(rng.uniform(4.5, 7, 6))
    ]
    keys = {"choose": {"versions": [1, 3, 5]}, "minimize": "unreliability"}
    return nvpopt.Study(versions=rows, subject_to=[f"total_cost <= {85 * modules}"], **keys)


def service() -> nvpopt.Study:
    left_out = ("complexity", "failure_scale", "time_scale")
    rows = [{key: value for key, value in row.items() if key not in left_out} for row in versions(18)]
    choose = {"versions": [1, 3, 5], "maintenance": "1..4"}
    return nvpopt.Study(
        horizon=120, versions=rows, choose=choose, subject_to="service_unreliability <= 1e-4", minimize="total_cost"
    )


def safety_function(devices: int = 10, years: int = 10, seed: int = 0) -> nvpopt.Study:
    """Sensors, logic and valves, with one to three channels and four test frequencies."""
    rng = np.random.default_rng(seed)
    rows = [
        {"module": module, "name": f"d{i}", "cost": round(price * quality * rng.uniform(0.8, 1.25)), "max_count": 3}
        | {"hidden_rate": rate / quality**2, "hazard_rate": rng.uniform(2e-7, 2e-6), "mttr": 8, "test_interval": 8760}
        | {"spurious_rate": rng.uniform(1e-6, 8e-6), "test_cost": price / 10, "common_cause": rng.choice([0.02, 0.1])}
        for module, price, rate in (("sensors", 300, 3e-6), ("logic", 1000, 8e-7), ("valves", 2000, 4e-6))
        for i, quality in enumerate(rng.uniform(1, 3, devices))
    ]
    return nvpopt.Study(
        horizon=8760 * years,
        versions=rows,
        choose={"versions": "1..3", "votes": [1, 2], "maintenance": "1..4"},
        minimize="total_cost",
        subject_to=["pfd_avg <= 2e-4", "spurious_trip_rate <= 8e-6"],
    )


def safety_function_in_groups() -> nvpopt.Study:
    """The same, where each module is one common-cause group and the proof tests miss a few failures."""
    study = safety_function()
    rows = [row.model_dump(exclude_unset=True) for row in study.value("versions")]
    rows = [row | {"common_cause_group": row["module"], "test_coverage": 0.97} for row in rows]
    return study.replace({"versions": rows})


_THREE_TIERS = CONFIGS.parent / "tests" / "released" / "1.1.0" / "tiers-in-zones" / "study.yaml"
_GENERATED = {
    "safety-function-in-groups": safety_function_in_groups,
    "safety-function": safety_function,
    "service-18-versions": service,
    "tiers-in-zones": lambda: nvpopt.load(_THREE_TIERS).replace({"modules.db.rules": None}),
    "availability-20-versions": lambda: availability(20, [1, 3, 5, 7], 6, 1e-5),
    "availability-40-versions": lambda: availability(40, [1, 3, 5, 7, 9], 8, 1e-7),
    "fyffe-191": allocation,
    "taboada-front": three_objectives,
}


def study(name: str, folder: Path | None) -> tuple[str, nvpopt.Study]:
    """A label that says where the study is from, and the study."""
    if folder is not None and (folder / name / "study.yaml").exists():
        return name, nvpopt.load(folder / name / "study.yaml")
    return f"generated, like {name}", _GENERATED[name]()
