import random

import pytest
from helpers import near
from studies import version

import nvpopt


@pytest.mark.parametrize("seed", range(3))
def test_bounds_find_the_robust_design_that_a_listing_does(seed):
    rng = random.Random(seed)
    rows = [version(rng, f"v{i}", {"availability"}, False) | {"max_count": 1, "faults": 3} for i in range(5)]
    units = [{"name": "u", "cost": 9, "availability": 0.999, "max_count": 2}]
    laws = {f"versions.v{i}.hazard_rate": {"distribution": "uniform", "low": 0.01, "high": 0.2} for i in range(4)}
    laws |= {"versions.v0.cost": {"distribution": "uniform", "low": 5, "high": 60}}
    laws |= {"hardware.u.availability": {"distribution": "uniform", "low": 0.97, "high": 1}} if seed else {}
    keys = {"horizon": 40, "choose": {"versions": [3, 5], "maintenance": [1, 3]}, "costs": {"downtime": 30 * seed}}
    keys |= {"subject_to": "max_unavailability <= 0.012", "uncertain": laws, "confidence": 0.8, "samples": 16}
    listed, proved = (
        nvpopt.solve(nvpopt.Study(versions=rows, hardware=units, **keys), solver=solver, jobs=1)
        for solver in ("exhaustive", "exact")
    )
    assert (proved.status, proved.solver, proved.bound) == ("optimal", "exact", near(listed.bound))
