"""Wear, overhauls and tests that miss, added to the rows of a study that has rates.

They have a stream of random numbers of their own, so a study that gets none is drawn as if they did not exist.
"""

from random import Random

SHARE_OF_STUDIES = 0.3
SHARE_OF_TESTED_STUDIES = 0.6


def _let_wear(rng, row):
    """The row's mean time up becomes its mean life, or its scale."""
    rate = row.get("hazard_rate") or 1 / row.get("mtbf", float("inf"))
    if rate < 1e-9 or "dangerous_rate" in row:
        return
    for column in ("hazard_rate", "mtbf", "faults", "hazard_factor", "repair_factor"):
        row.pop(column, None)
    row["weibull_shape"] = rng.choice([1, 1.2, 2, 3.5])
    row[rng.choice(["mtbf", "weibull_scale"])] = float(f"{3 / rate:.3g}")


def _let_wear_out(rng, row):
    """Within the horizon, and often for good."""
    if "weibull_shape" not in row:
        return
    row.pop("mtbf", None)
    row |= {"weibull_shape": rng.choice([2, 5, 14]), "weibull_scale": rng.choice([15, 25, 60])}
    if "spurious_rate" not in row and rng.random() < 0.5:
        row.pop("mttr", None)
        row["repair_rate"] = 0


def _let_tests_miss(rng, row):
    """Most of the intervals are no multiples of each other."""
    if rng.random() < 0.7:
        row["test_coverage"] = rng.choice([0.6, 0.9, 1])
    if rng.random() < 0.4:
        row |= {"partial_test_interval": rng.choice([5, 7]), "partial_test_coverage": rng.choice([0.3, 0.6])}
        row["partial_test_cost"] = rng.choice([0, 0.5])
    if rng.random() < 0.5:
        row |= {"overhaul_interval": rng.choice([17, 30]), "overhaul_cost": rng.choice([0, 4])}
        if rng.random() < 0.4:
            del row["test_interval"], row["test_cost"]


def add_upkeep(tables, topics):
    """Change the rows of these tables of versions and fixed parts."""
    rng = Random(repr(tables))
    share = SHARE_OF_TESTED_STUDIES if "proof tests" in topics else SHARE_OF_STUDIES
    if "availability" not in topics or (rng.random() > share and "old plant" not in topics):
        return
    for table in tables:
        for row in table:
            if rng.random() < 0.6:
                _let_wear(rng, row)
            if "old plant" in topics and rng.random() < 0.4:
                _let_wear_out(rng, row)
            if "proof tests" in topics:
                _let_tests_miss(rng, row)
            if "datasheets" in topics and "spurious_rate" in row:
                half = row.pop("spurious_rate") / 2
                row |= {"safe_detected_rate": half, "safe_undetected_rate": half}
