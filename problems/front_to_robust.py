"""A design study in three steps: see the trade-off, see what moves the choice, and choose with the doubt included."""

from figures import FOLDER, example, show

import nvpopt

study = example("xie-2014")

front = nvpopt.solve(study.replace({"subject_to": [], "minimize": ["total_cost", "max_unavailability"]}))
show("1. What availability costs", front.to_frame()[["design", "total_cost", "min_availability"]].head(10))
FOLDER.mkdir(parents=True, exist_ok=True)
nvpopt.charts(front)["front"].save(FOLDER / "study-front.svg")

study = study.replace({"subject_to.min_availability": 0.97})
points = nvpopt.sweep(study, {"versions.*.hazard_rate": "0.05..0.2:7:log"})
show("2. At 0.97, the choice turns on the hazard rate", points[["versions.*.hazard_rate", "design", "total_cost"]])
nvpopt.charts(points)["sweep"].save(FOLDER / "study-sweep.svg")

hazard = {"distribution": "lognormal", "median": 0.1, "error_factor": 1.6}
study = study.replace({"uncertain": {"versions.*.hazard_rate": hazard}, "samples": 128})
nominal, robust = nvpopt.solve(study).best, nvpopt.solve(study.replace({"confidence": 0.95})).best
table = nvpopt.uncertainty(study, {"nominal": nominal, "robust": robust}).query("metric == 'total_cost'")
show("3. The nominal and the robust choice", table[["name", "design", "mean", "probability_feasible"]])
