"""A study for the plug-in of recovery blocks."""

import random

from helpers import ROOT

import nvpopt


def block_study(rows, **keys):
    rng = random.Random(rows)
    versions = [
        {
            "name": f"v{i}",
            "cost": round(100 * quality**1.2 * rng.uniform(0.8, 1.25)),
            "failure_probability": 0.1 / quality,
        }
        | {"test_miss": 10 ** rng.uniform(-6, -4), "test_false_alarm": rng.uniform(0.002, 0.02)}
        for i, quality in enumerate(rng.uniform(1, 5) for _ in range(rows))
    ]
    nvpopt.load_plugin(ROOT / "evaluators" / "recovery_block.py")
    return nvpopt.Study(versions=versions, choose={"versions": "1..9"}, minimize="total_cost", **keys)
