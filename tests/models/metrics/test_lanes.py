"""Versions on lanes, against Dugan and Lyu (1993) and closed forms."""

from math import exp

import brute_force
import pytest
from helpers import example, figures, near, one_of_each, voters

import nvpopt

BY_CASE = {
    "versions.v.failure_probability": 0.0958,
    "hardware.cpu.transient_probability": 7.3e-6,
    "related_faults": {"all": 0.0003, "voter": 1e-4},
}


@pytest.mark.parametrize(("settings", "expected"), [({}, [2.17e-6, 1.883e-4]), (BY_CASE, [0.0262, 0.02839])])
def test_the_figures_of_dugan_and_lyu(settings, expected):
    found = nvpopt.evaluate(example("dugan-lyu-1993", settings), "triplex").iloc[0]
    assert [found.initial_unacceptable_probability, found.final_unacceptable_probability] == near(expected, 2e-3)


def test_a_lone_lane_suffers_the_common_fault_unless_the_study_says_otherwise():
    keys = {"versions": voters(0), "hardware": [{"name": "u", "failure_rate": 0.1}], "horizon": 2}
    design = {"versions": {"a": 1}, "hardware": {"u": 1}}
    for counted, spared in ((True, 0.99), (False, 1)):
        found = figures(
            design, **keys, related_faults={"all": 0.01}, lanes={"coverage": 1, "related_in_simplex": counted}
        )
        assert found.final_unacceptable_probability == near(1 - spared * exp(-0.2))


def test_a_lanes_unit_counts_against_its_own_version():
    rows, unit = voters(0.1, 0.2, 0.3), {"name": "u", "failure_rate": 0, "availability": 0.9, "max_count": 3}
    found = figures(
        {"versions": one_of_each(rows), "hardware": {"u": 3}}, versions=rows, hardware=[unit], lanes={"coverage": 1}
    )
    assert found.unreliability == near(float(brute_force.vote_fails([0.19, 0.28, 0.37], 2)))
