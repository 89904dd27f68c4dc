"""Xie, Xiong and Ng (2014): availability in three scenarios, and the optimal structure."""

import numpy as np
from figures import draw, example, show

import nvpopt

study = example("xie-2014")
REPAIR_FACTORS = {1: (0.9, 0.95, 0.95), 2: (0.7, 0.75, 0.6), 3: (0.9, 0.5, 0.5)}
TIMES = [1, 2, 10, 30, 50, 70, 100, 120]

for number, factors in REPAIR_FACTORS.items():
    scenario = study.replace({f"versions.{name}.repair_factor": r for name, r in zip("ABC", factors, strict=True)})
    curves = nvpopt.curves(scenario, times=np.arange(121)).rename(columns={"value": "availability"})
    # The paper's "average availability" is the mean of A at the whole times 0, 1, …, T.
    curves["average"] = curves.groupby("name")["availability"].cumsum() / (curves["time"] + 1)
    table = curves.pivot(index="time", columns="name").loc[TIMES]
    show(f"Scenario {number}: instantaneous availability", table["availability"])
    show(f"Scenario {number}: average availability, as the paper forms it", table["average"])
    show(
        f"Scenario {number}: the true mean (2) and minimum",
        nvpopt.evaluate(scenario)[["mean_availability", "min_availability"]],
    )
    for column in ("availability", "average"):
        draw(f"xie-scenario-{number}-{column}", curves, "time", column, "name")

optima = nvpopt.sweep(study, {"subject_to.min_availability": [0.95, 0.97], "choose.versions": [1, 3]})
show("Table 8", optima[["subject_to.min_availability", "design", "total_cost"]])
strict = study.replace({"subject_to.min_availability": 0.97})
show("The development cost at which one version wins", nvpopt.breakeven(strict, "versions.*.cost", (100, 1000)))
