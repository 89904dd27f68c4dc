"""Goševa-Popstojanova and Grnarov (1995): failure probabilities and successful runs under four profiles."""

import pandas as pd
from figures import draw, example, show

import nvpopt

USUAL, HARD = (1e-8, 0.5), (1e-4, 0.2)  # λ and μ, in each millisecond
PROFILES = {
    "P1": {0.999: USUAL, 0.001: HARD},
    "P2": {0.98: USUAL, 0.02: HARD},
    "P3": {0.98: USUAL, 0.02: (1e-2, 0.1)},
    "P4": {0.88: USUAL, 0.1: (0.1, 0.2), 0.02: (0.5, 0.1)},
}
FAILURES = ["run_failure_probability", "timing_failure_probability", "functional_failure_probability"]
designs = {n: {"versions": {"v": n}} for n in range(1, 26, 2)}

tables = []
for name, categories in PROFILES.items():
    rows = [{"probability": p, "failure_rate": lam, "execution_rate": mu} for p, (lam, mu) in categories.items()]
    study = example("goseva-1995").replace({"profile": rows})
    tables.append(nvpopt.evaluate(study, designs).assign(profile=name))
    show(name, tables[-1][[*FAILURES, "mean_run_time", "successful_runs"]])
    best = nvpopt.solve(study).best
    print(f"The fewest versions for 1e-7 under {name}: {best.design['versions']['v'] if best else 'none up to 25'}")

for metric in [*FAILURES, "successful_runs"]:
    draw(f"goseva-1995-{metric}", pd.concat(tables), "version_count", metric, "profile", log=metric in FAILURES)
