"""A design's row of integers."""

import numpy as np
from helpers import inner_problem

from nvpopt.problems.designs.layout import columns, decode, encode, spans
from nvpopt.study.study import checked_design

MODULE = {"versions": [{"name": "a", "max_count": 2}, {"name": "b"}], "hardware": [{"name": "cpu", "max_count": 2}]}
DESIGN = {"versions": {"a": 2, "b": 1}, "maintenance": {"a": 1, "b": 3}, "hardware": {"cpu": 2}, "votes": 2}
ROW = [2, 1, 1, 3, 2, 2]


def row_of(study, design):
    return encode(study.modules, checked_design(study, "design", design)).tolist()


def test_a_row_holds_versions_maintenance_hardware_and_votes():
    study = inner_problem(**MODULE).study
    assert row_of(study, DESIGN) == ROW
    assert decode(study.modules, np.array([ROW])) == [DESIGN]
    assert [part.tolist() for part in columns(study.modules[0], np.array(ROW))] == [[2, 1], [1, 3], [2], 2]


def test_by_default_a_used_row_has_maintenance_1_and_a_majority_decides():
    study = inner_problem(**MODULE).study
    assert row_of(study, {"versions": {"a": 2}, "hardware": {"cpu": 1}}) == [2, 0, 1, 0, 1, 2]


def test_a_systems_row_is_those_of_its_modules_in_the_studys_order():
    study = inner_problem(modules=[{"name": "z", **MODULE}, {"name": "y", "versions": [{"name": "c"}]}]).study
    single = {"versions": {"c": 1}, "maintenance": {"c": 1}, "hardware": {}, "votes": 1}
    design = {"modules": {"y": single, "z": DESIGN}}

    assert spans(study.modules) == [slice(0, 6), slice(6, 9)]
    assert row_of(study, design) == [*ROW, 1, 1, 1]
    assert decode(study.modules, np.array([[*ROW, 1, 1, 1]])) == [design]
