"""The fit recovers the parameters of simulated logs, and its intervals cover at about their stated rate."""

import numpy as np
import pandas as pd
from helpers import near
from support.simulated_logs import covered, failure_log

import nvpopt


def test_the_intervals_of_todays_rates_cover():
    table = nvpopt.fit_failures(pd.concat([failure_log(seed).assign(version=f"v{seed}") for seed in range(200)]))
    truths = {"hazard_rate": 0.2 * 0.93**40, "hazard_factor": 0.93, "repair_rate": 2 * 0.95**40, "repair_factor": 0.95}
    for name, truth in truths.items():
        assert covered(table, name, truth), name
        assert table[name].median() == near(truth, 0.1)
    assert 0.01 < (table["check.p_value"] < 0.05).mean() < 0.11


def test_one_bad_version_does_not_stop_the_others():
    logs = {
        "good": failure_log(0),
        "few": failure_log(0, 2),
        "worse": failure_log(0, factor=1.1),
        "bad": -failure_log(0),
    }
    table = nvpopt.fit_failures(pd.concat([log.assign(version=name) for name, log in logs.items()])).set_index(
        "version"
    )
    assert table.hazard_factor["good"] == near(0.93, 0.05)
    for name, words in {"few": "Too few failures", "worse": "no reliability growth", "bad": "log:83"}.items():
        assert words in table.statements[name]


def test_faults_come_from_jelinski_and_moranda_where_they_can():
    exact = pd.DataFrame({"time_between_failures": 1 / (0.01 * (37.5 - np.arange(30)))})
    fit = nvpopt.fit_failures(exact).iloc[0]
    assert [fit["jelinski_moranda.faults"], fit.faults] == near([7.5, 8], 1e-6)
    steady = pd.DataFrame({"time_between_failures": [5.0] * 20})
    assert "Give --faults" in nvpopt.fit_failures(steady).statements[0]
    assert nvpopt.fit_failures(steady, faults=3).faults[0] == 3
