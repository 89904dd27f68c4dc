"""Dugan and Lyu (1993): parameters from the counts, and the probability of an unacceptable result."""

import numpy as np
from figures import draw, example, show

import nvpopt

COUNTS = {"by case": [163_370, 51_930, 4_440, 260], "by time": [1_160_743_500, 1_056_200, 2_700, 0]}
by_time = example("dugan-lyu-1993")
by_case = by_time.replace(
    {
        "versions.v.failure_probability": 0.0958,
        "related_faults": {"all": 0.0003, "voter": 1e-4},
        "hardware.cpu.transient_probability": 7.3e-6,
    }
)

for name, study in {"by case": by_case, "by time": by_time}.items():
    show(f"Estimates {name}", nvpopt.fit_coincidences(COUNTS[name])[["method", "independent", "pair", "all"]])
    show(f"The versions alone, {name}", nvpopt.evaluate(study.replace({"related_faults.voter": 0}))[["unreliability"]])
    figures = ["initial_unacceptable_probability", "final_unacceptable_probability"]
    show(f"Q(0) and Q(1000 h), {name}", nvpopt.evaluate(study)[figures])
    # The paper's Q(1000 h) is what its chain gives at λt = 0.0694.
    show(f"Q(6940 h), {name}", nvpopt.curves(study, "triplex", [6940])[["time", "value"]])
    curves = nvpopt.curves(study, times=np.linspace(0, 1000, 101)).rename(columns={"value": "Q"})
    draw(f"dugan-lyu-{name.replace(' ', '-')}", curves, "time", "Q", "name", log=True)
