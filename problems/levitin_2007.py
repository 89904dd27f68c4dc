"""Levitin, Xie and Zhang (2007): the execution-time distribution in two examples."""

from figures import draw, example, show

import nvpopt

VERSIONS = {"v1": (0.7, 6), "v2": (0.6, 7), "v3": (0.8, 10), "v4": (0.6, 12), "v5": (0.9, 13)}
first = nvpopt.Study(
    deadline=10,
    versions=[{"name": name, "reliability": r, "complexity": c} for name, (r, c) in VERSIONS.items()],
    hardware=[{"name": "pu1", "availability": 0.9, "speed": 4}, {"name": "pu2", "availability": 0.8, "speed": 6}],
    designs={"example 1": {"versions": dict.fromkeys(VERSIONS, 1), "hardware": {"pu1": 1, "pu2": 1}, "votes": 3}},
)
steps = nvpopt.curves(first)
steps["probability"] = steps["value"].diff().fillna(steps["value"])
show("Example 1: the pmf of the execution time", steps[["time", "probability"]])
show("Example 1", nvpopt.evaluate(first)[["reliability", "deadline_reliability", "expected_time"]])

second = example("levitin-2007")
for table, names in {5: ["m2", "m3", "m4"], 6: ["m2", "m2 on five", "m2 on four"]}.items():
    show(f"Table {table}", nvpopt.evaluate(second, names)[["min_time", "reliability", "expected_time", "max_time"]])
    curves = nvpopt.curves(second, names).rename(columns={"value": "reliability"}).query("time < 25")
    draw(f"levitin-figure-{table - 3}", curves, "time", "reliability", "name", steps=True)
