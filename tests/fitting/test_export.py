import pytest
from support.simulated_logs import failure_log, run_log

import nvpopt


@pytest.mark.parametrize(
    ("fit", "keys", "metric"),
    [
        (lambda: nvpopt.fit_failures(failure_log(0), faults=5), {"horizon": 99}, "max_unavailability"),
        (lambda: nvpopt.fit_coincidences([9000, 800, 60, 9]), {}, "unreliability"),
        (lambda: nvpopt.fit_profile(run_log(0, 300), deadline=6), {"versions": [{"name": "version"}]}, "mttf"),
    ],
)
def test_a_fit_goes_into_a_study_as_it_is_with_its_uncertainty(fit, keys, metric):
    study = nvpopt.Study(**fit().attrs["study"], **keys)
    table = nvpopt.uncertainty(study, {"versions": {"version": 1}}, samples=16, metrics=metric, jobs=1)
    row = table.set_index("metric").loc[metric]
    assert row.low < row.nominal < row.high
