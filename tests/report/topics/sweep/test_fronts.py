"""A sweep of a front."""

from helpers import voters, with_costs

import nvpopt


def test_a_sweep_overlays_every_point_of_its_fronts():
    rows = with_costs(voters(0.1, 0.01, 0.001), 10, 20, 30)
    study = nvpopt.Study(versions=rows, choose={"versions": 1}, minimize="total_cost", maximize="reliability")
    sweep = nvpopt.sweep(study, {"versions.c.cost": [15, 40]}, jobs=1)
    spec = nvpopt.charts(sweep)["sweep"].to_dict()
    (drawn,) = spec["datasets"].values()
    assert [(row["series"], row["x"], round(row["y"], 9)) for row in drawn] == [
        ("15", 10, 0.1),
        ("15", 15, 0.001),
        ("40", 10, 0.1),
        ("40", 20, 0.01),
        ("40", 40, 0.001),
    ]
