import random

import pytest
from studies import enumerated, same_points, scores_of, version

import nvpopt


@pytest.mark.parametrize("seed", range(6))
def test_a_front_in_series_is_whole_however_its_windows_fall(seed, tuned):
    sizes = {"window_corners": [48, 4][seed % 2], "nodes_per_corner": [3000, 3000, 1][seed % 3]}
    tuned(**sizes, sketch_points=[6000, 12][seed // 3], staircase_children=0)
    rng = random.Random(seed)
    rows = [
        version(rng, f"v{i}", {"availability"}, False) | {"module": name, "max_count": 1, "faults": 4}
        for name in "abc"
        for i in range(3)
    ]
    study = nvpopt.Study(
        versions=rows,
        horizon=40,
        choose={"versions": [1, 3], "maintenance": [1, 2]},
        minimize=["total_cost", rng.choice(["max_unavailability", "mean_unavailability"])],
        resources="weight",
        subject_to=["weight <= 19"] * (seed > 3),
    )
    expected = enumerated(study)
    assert len(expected) > 12 and same_points(scores_of(nvpopt.solve(study, solver="exact")), expected)
