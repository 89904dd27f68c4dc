"""Goševa-Popstojanova and Grnarov (1997): MTTF with exponential and with truncated normal run times."""

import numpy as np
import pandas as pd
from figures import draw, example, show

import nvpopt

USUAL = (1e-8, 2)  # λ in each millisecond, and the mean run time
PROFILES = {
    "P1": {1: USUAL},
    "P2": {0.999: USUAL, 0.001: (1e-6, 5)},
    "P3": {0.98: USUAL, 0.02: (1e-6, 5)},
    "P4": {0.999: USUAL, 0.001: (1e-4, 8)},
    "P5": {0.999: USUAL, 0.001: (1e-2, 8)},
}
RUN_TIMES = {
    "exponential": lambda mean: {"distribution": "exponential", "rate": 1 / mean},
    "normal": lambda mean: {"distribution": "truncated_normal", "mean": mean, "sd": mean**0.5},
}
designs = {n: {"versions": {"v": n}} for n in (1, 3, 5, 7)}

for shape, run_time in RUN_TIMES.items():
    tables = []
    for name, categories in PROFILES.items():
        rows = [
            {"probability": p, "failure_rate": lam, "run_time": run_time(mean)} for p, (lam, mean) in categories.items()
        ]
        study = example("goseva-1997").replace({"profile": rows})
        tables.append(nvpopt.evaluate(study, designs).assign(profile=name))
    table = pd.concat(tables)
    show(f"MTTF in ms, {shape} run times", table.pivot(index="version_count", columns="profile", values="mttf"))
    draw(f"goseva-1997-mttf-{shape}", table, "version_count", "mttf", "profile", log=True)

curves = nvpopt.curves(example("goseva-1997"), designs, np.linspace(0, 1e6, 21)).rename(
    columns={"value": "reliability"}
)
draw("goseva-1997-mission-reliability", curves, "time", "reliability", "name")
