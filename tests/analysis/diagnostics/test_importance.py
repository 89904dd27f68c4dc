"""Birnbaum importances against closed forms."""

from helpers import example, near

import nvpopt


def test_a_study_with_two_sources_of_failure_and_no_horizon_has_importances():
    # A lone version decides the outcome unless the voter or its unit's glitch has spoiled the run already.
    study = example("dugan-lyu-1993", {"related_faults.voter": 0, "hardware.cpu.transient_probability": 0.25})
    table = nvpopt.sensitivity(study, "simplex", jobs=1)
    rows = table[(table.metric == "service_unreliability") & (table.part == "v")]
    assert list(rows.importance) == near([0.75])
