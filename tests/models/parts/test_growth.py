import pytest
from support.part_tables import VALVE, lacks, versions
from support.whole_system import SERVER

import nvpopt
from nvpopt.models.parts.growth import runs_out_of_faults
from nvpopt.models.parts.kind import Question
from nvpopt.study.errors import InputError


def test_faults_that_run_out_early_are_warned_of():
    study = nvpopt.Study(versions=[SERVER | {"faults": 2}], horizon=1e5, subject_to="mean_availability >= 0.9")
    assert any("run out" in text for text in nvpopt.solve(study).warnings)


def test_a_fault_tree_refuses_counted_faults():
    with pytest.raises(InputError, match="limited number of faults"):
        versions(VALVE | {"faults": 2}).events(0, 1, Question.AVAILABILITY, "t")


def test_rates_that_change_need_a_count_of_faults():
    parts = versions({"name": "a", "hazard_rate": 0.01, "repair_rate": 1, "hazard_factor": 0.5})
    assert "faults of a" in lacks(parts, Question.AVAILABILITY)
    assert not lacks(parts, Question.MISSION)


def test_faults_run_out_after_the_sum_of_their_mean_times():
    parts = versions({"name": "a", "hazard_rate": 0.5, "hazard_factor": 0.5, "repair_rate": 1, "faults": 2})
    lifetime = 2 + 1 + 4 + 1
    assert runs_out_of_faults(parts, parts.rows[0], 1, lifetime + 0.1)
    assert not runs_out_of_faults(parts, parts.rows[0], 1, lifetime - 0.1)
