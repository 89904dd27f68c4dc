from functools import cache
from math import exp

import brute_force
import numpy as np
import pytest
from helpers import example, figures, near, one_of_each, voters
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg

import nvpopt
from nvpopt.evaluators import Chance, RelatedFaults, acceptable_result


def by_every_set_of_lanes(q, rate, transient, coverage, t, **related):
    """Q(t) from the chain whose states are the sets of lanes left. The empty set is failure."""
    sets, moves = [tuple(sorted(range(len(q)), key=q.__getitem__)), ()], []
    for lanes in sets:  # the list grows as new sets are reached
        for lost in lanes:
            rest = tuple(lane for lane in lanes if lane != lost)
            rest = rest if len(rest) % 2 else rest[:-1]
            sets += [rest] * (rest not in sets)
            moves += [(lanes, rest, rate * coverage), (lanes, (), rate * (1 - coverage)), (lanes, lanes, -rate)]
    generator = np.zeros((len(sets),) * 2)
    for source, target, value in moves:
        generator[sets.index(source), sets.index(target)] += value

    @cache
    def fails(lanes):
        wrong = [q[lane] + transient - q[lane] * transient for lane in lanes]
        return float(brute_force.vote_fails(wrong, len(lanes) // 2 + 1, **related)) if lanes else 1.0

    return linalg.expm(generator * t)[0] @ [*map(fails, sets)]


@given(st.lists(st.floats(1e-4, 0.3), min_size=1, max_size=6), st.sampled_from([0, 0.3, 2]), st.sampled_from([0.9, 1]))
def test_unlike_lanes_follow_the_chain_over_all_their_subsets(q, t, coverage):
    related = {"pair": 0.01 * (len(q) < 5), "all": 1e-3, "voter": 1e-4}
    found = acceptable_result(
        Chance.of_failure(np.array(q)[:, None]), 0.5, 1e-3, Chance.of_failure(1 - coverage), t, RelatedFaults(**related)
    )
    assert found.bad[0, 0] == near(by_every_set_of_lanes(q, 0.5, 1e-3, coverage, t, **related))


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
