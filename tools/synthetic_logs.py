"""Write the synthetic data of the example logs-to-design."""

from collections import Counter
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parents[1] / "configs" / "logs-to-design"
RATES = {"ada": 1.2e-3, "c": 1.0e-3, "cpp": 0.9e-3, "go": 2.0e-3, "java": 1.6e-3, "rust": 0.7e-3}
SHARED_FAULTS = {("c", "cpp"): 4e-4, ("cpp", "java"): 1.5e-4, ("c", "go"): 1.2e-4}
TESTS = 200_000


def outcomes(rng: np.random.Generator) -> list[str]:
    failed = rng.random((TESTS, len(RATES))) < list(RATES.values())
    for pair, probability in SHARED_FAULTS.items():
        failed |= (rng.random((TESTS, 1)) < probability) & np.isin(list(RATES), pair)
    patterns = Counter(",".join(row) for row in np.where(failed, "fail", "pass"))
    return [",".join(["count", *RATES]), *(f"{count},{pattern}" for pattern, count in patterns.most_common())]


def failures(rng: np.random.Generator) -> list[str]:
    lines = ["version,time_between_failures,repair_time"]
    for name, hazard, factor, count in [("ada", 0.2, 0.90, 40), ("c", 0.4, 0.93, 60), ("java", 0.3, 0.92, 50)]:
        rates = np.column_stack([hazard * factor ** np.arange(count), 0.9 * 0.98 ** np.arange(count)])
        lines += [f"{name},{between:.2f},{repair:.2f}" for between, repair in rng.exponential(1 / rates)]
    return lines


def runs(rng: np.random.Generator) -> list[str]:
    lines = ["category,duration,result"]
    for hard in rng.random(1500) < 0.2:
        duration = rng.lognormal(np.log(14), 0.4) if hard else rng.gamma(9, 0.5)
        result = "timeout" if duration > 30 else "fail" if rng.exponential(600 if hard else 3000) < duration else "pass"
        lines.append(f"{'hard' if hard else 'usual'},{min(duration, 30):.2f},{result}")
    return lines


if __name__ == "__main__":
    for seed, table in enumerate((outcomes, failures, runs)):
        (FOLDER / f"synthetic-{table.__name__}.csv").write_text("\n".join(table(np.random.default_rng(seed))) + "\n")
