"""A study that is far too large to list."""

import random

import nvpopt


def large_study(rows=20, sizes=(1, 3, 5, 7), limit=1e-5):
    """An availability study with billions of designs, in which better versions cost more."""
    rng = random.Random(rows)
    versions = [
        {"name": f"v{i}", "cost": round(900 * quality**1.3 * rng.uniform(0.8, 1.25)), "hazard_rate": 0.12 / quality}
        | {"hazard_factor": rng.uniform(0.7, 0.95), "repair_rate": rng.uniform(0.8, 1.3), "faults": rng.randint(6, 13)}
        | {"repair_factor": rng.uniform(0.75, 0.97), "team_cost": rng.uniform(3, 6)}
        for i, quality in enumerate(rng.uniform(1, 3) for _ in range(rows))
    ]
    keys = {"horizon": 120, "costs": {"downtime": 20000}, "choose": {"versions": sizes, "maintenance": "1..6"}}
    return nvpopt.Study(versions=versions, minimize="total_cost", subject_to=[f"max_unavailability <= {limit}"], **keys)
