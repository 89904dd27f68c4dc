"""Groups that fail together, against a listing of every state and against closed forms."""

import itertools
import math
from itertools import pairwise

import numpy as np
import pytest
from every_state import (
    HORIZON,
    System,
    listed_figures,
    outage,
    random_structured_system,
    random_system,
    with_demand,
    with_groups,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq

import nvpopt
from nvpopt.evaluators.base import OutOfReach


def scored(keys, labels=None):
    problem = nvpopt.Problem(nvpopt.Study(**keys))
    labels = labels or [measure.label for measure in problem._core.metrics.available]
    values = problem.evaluate(problem.encode(keys["designs"]["it"]), labels)
    return {label: column[0] for label, column in values.items()}


def slices(levels):
    """Each stretch between two levels: its length, and the places whose level is above it."""
    cuts = sorted({0.0, *levels.values()})
    return [(high - low, {place for place, level in levels.items() if level > low}) for low, high in pairwise(cuts)]


class GroupedSystem(System):
    """Each row with no group is a group of its own."""

    def _levels(self, figures):
        by_group = {}
        for place, ((_, _, row, _, _), figure) in enumerate(zip(self.groups, figures, strict=True)):
            by_group.setdefault(row.get("common_cause_group", place), {})[place] = row.get("common_cause", 0) * figure
        return by_group.values()

    def states(self, chances_bad):
        chances = {}
        ranges = [[*slices(levels), (1 - max(levels.values()), set())] for levels in self._levels(chances_bad)]
        for draw in itertools.product(*ranges):
            weight = math.prod(length for length, _ in draw)
            struck = set().union(*(places for _, places in draw))
            if not weight:
                continue
            by_row = [self._copies(place, bad, place in struck) for place, bad in enumerate(chances_bad)]
            for rows in itertools.product(*by_row):
                state = tuple(goods for goods, _ in rows)
                chances[state] = chances.get(state, 0.0) + weight * math.prod(chance for _, chance in rows)
        return [(state, chance) for state, chance in chances.items() if chance]

    def _copies(self, place, bad, is_struck):
        _, _, row, copies, _ = self.groups[place]
        if is_struck:
            return [((False,) * copies, 1.0)]
        beta = row.get("common_cause", 0)
        alone = (bad - beta * bad) / (1 - beta * bad)
        patterns = itertools.product((True, False), repeat=copies)
        return [(goods, math.prod(1 - alone if good else alone for good in goods)) for goods in patterns]

    def failures(self, state, hazards):
        for place, (goods, hazard) in enumerate(zip(state, hazards, strict=True)):
            rate = (1 - self.groups[place][2].get("common_cause", 0)) * hazard
            for copy in itertools.compress(range(len(goods)), goods):
                if rate:
                    yield rate, (*state[:place], (*goods[:copy], False, *goods[copy + 1 :]), *state[place + 1 :])
        for levels in self._levels(hazards):
            for rate, places in slices(levels):
                after = tuple((False,) * len(goods) if place in places else goods for place, goods in enumerate(state))
                if after != state:
                    yield rate, after

    def kinks(self):
        betas = np.array([group[2].get("common_cause", 0) * (group[1] == "versions") for group in self.groups])

        def levels(t):
            up = self.up(t)
            hazards = [outage(row, t, factor)[1] for _, _, row, _, factor in self.groups]
            return np.array([1 - up, hazards, *(1 - up * self.right(each) for each in self.categories)]) * betas

        def gaps(t):
            at_time = levels(t)
            return np.triu(at_time[:, :, None] - at_time[:, None]).ravel()

        times = np.geomspace(1e-3, HORIZON, 25)
        signs = np.sign(np.round([gaps(t) for t in times], 13))
        crossings = np.argwhere(signs[1:] * signs[:-1] < 0)
        return {round(brentq(lambda t, at=at: gaps(t)[at], *times[step : step + 2]), 9) for step, at in crossings}


def check_against_listing(keys):
    found, listing = scored(keys), GroupedSystem(keys, keys.get("demand", 0))
    expected = listed_figures(listing, found, points=9, kinks=listing.kinks())
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-6, abs=1e-14)


@settings(max_examples=14)
@given(st.integers(0, 10**6), st.sampled_from([random_system, random_system, random_structured_system]))
def test_every_figure_equals_a_listing_of_every_state(seed, draw):
    check_against_listing(with_groups(draw(seed), seed))


@pytest.mark.parametrize("seed", range(4))
def test_so_it_does_with_capacities(seed):
    check_against_listing(with_groups(with_demand(random_system, seed), seed) | {"demand": 4})


@pytest.mark.deep
@pytest.mark.parametrize("seed", range(150))
def test_so_it_does_in_many_more_systems(seed):
    draw = random_system if seed % 3 else random_structured_system
    check_against_listing(with_groups(draw(seed), seed))


def in_group(name, beta, **cells):
    return {"name": name, "common_cause": beta, "common_cause_group": "g", "max_count": 3} | cells


@pytest.mark.parametrize("votes", [1, 2, 3])
def test_rows_with_the_same_figures_act_as_copies_of_one(votes):
    cells = {"mtbf": 50, "mttr": 2, "spurious_rate": 0.05, "failure_probability": 0.01, "complexity": 2}
    keys = {"horizon": 30, "mission_time": 8, "run_period": 4, "deadline": 4, "hardware": [{"name": "u", "speed": 2}]}
    keys["versions"] = [in_group("a", 0.2, **cells), in_group("b", 0.2, **cells)]

    def of(versions):
        return scored(keys | {"designs": {"it": {"versions": versions, "votes": votes, "hardware": {"u": 1}}}})

    assert of({"a": 2, "b": 1}) == pytest.approx(of({"a": 3}), rel=1e-9)


def test_unlike_rows_trip_together_at_the_smaller_of_their_shock_rates():
    """2oo2 trips by a shock that takes both, or by any failure of one while the other is tripped."""
    rows = [in_group("a", 0.1, spurious_rate=0.02, mttr=2), in_group("b", 0.3, spurious_rate=0.01, mttr=5)]
    tripped = np.array([0.02 / 0.52, 0.01 / 0.21])
    struck = tripped * [0.1, 0.3]
    alone = (tripped - struck) / (1 - struck)
    both = struck[0] + (struck[1] - struck[0]) * alone[0] + (1 - struck[1]) * alone.prod()
    only = tripped - both
    expected = (1 - both - only.sum()) * min(0.1 * 0.02, 0.3 * 0.01) + only[0] * 0.01 + only[1] * 0.02

    keys = {"versions": rows, "designs": {"it": {"versions": {"a": 1, "b": 1}, "votes": 2}}}
    assert scored(keys, ["spurious_trip_rate"])["spurious_trip_rate"] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("wrong", [1e-200, 1e-3, 1 - 1e-12])
def test_a_group_makes_a_series_better_and_both_sides_keep_their_digits(wrong):
    """With β = 1 the worse row is bad whenever the better is."""
    chances = {"m": {"failure_probability": wrong / 2}, "n": {"failure_probability": str(wrong)}}
    modules = [{"name": name, "versions": [in_group("a", 1, **cells)]} for name, cells in chances.items()]
    design = {"modules": {name: {"versions": {"a": 1}} for name in chances}}
    found = scored({"modules": modules, "designs": {"it": design}})
    assert found["unreliability"] == pytest.approx(wrong, rel=1e-12, abs=0)
    assert found["reliability"] == pytest.approx(1 - wrong, rel=1e-4, abs=0)


def test_the_peak_and_the_mean_are_right_where_the_curves_cross():
    """With β = 1 a pair is down with the smaller of its chances. Here one falls as the other rises."""
    early = {"hazard_rate": 0.5, "repair_rate": 1, "faults": 1}
    late = {"hazard_rate": 0.02, "repair_rate": 0}

    def down(t):
        return math.exp(-t / 2) - math.exp(-t), -math.expm1(-0.02 * t)

    kink = brentq(lambda t: down(t)[0] - down(t)[1], 1, 20, xtol=1e-14)
    mean = quad(lambda t: min(down(t)), 0, 20, points=[kink], epsabs=0, epsrel=1e-12)[0] / 20
    rows = [in_group("a", 1, **early), in_group("b", 1, **late)]
    found = scored({"versions": rows, "horizon": 20, "designs": {"it": {"versions": {"a": 1, "b": 1}, "votes": 1}}})
    assert [found["max_unavailability"], found["mean_unavailability"]] == pytest.approx([down(kink)[0], mean], rel=1e-8)


def test_a_design_with_too_many_joint_states_is_refused_with_the_limit():
    def module(name):
        cells = {"failure_probability": 0.01}
        return {
            "name": name,
            "versions": [in_group(f"v{i}", 0.1, **cells) | {"common_cause_group": i} for i in range(10)],
        }

    design = {"modules": {name: {"versions": {f"v{i}": 1 for i in range(10)}} for name in "mn"}}
    with pytest.raises(OutOfReach, match=r"with '0', .* 59,049 joint states, and the limit is 50,000"):
        scored({"modules": [module("m"), module("n")], "designs": {"it": design}}, ["unreliability"])


def test_a_row_in_a_group_must_state_its_beta(tmp_path):
    (tmp_path / "parts.csv").write_text("name,failure_probability,β,CCF group\na,0.1,5%,valves\nb,0.1,,valves\n")
    (tmp_path / "study.yaml").write_text("format: 1\nversions: parts.csv\n")
    with pytest.raises(nvpopt.InputError, match=r"parts\.csv:3: b is in the group 'valves' and has no common_cause"):
        nvpopt.load(tmp_path / "study.yaml")


def test_names_of_groups_that_look_like_slips_are_pointed_out():
    names = ["Ball valves", "ball-valve", "none"]
    rows = [in_group(name, 0.1, failure_probability=0.1) | {"common_cause_group": name} for name in names]
    study = nvpopt.Study(versions=rows, hardware=[{"name": "u", "common_cause_group": "x"}], choose={"versions": 1})
    warnings = " ".join(nvpopt.solve(study).to_dict()["warnings"])
    assert "'ball-valve' and 'Ball valves' are two groups" in warnings
    assert "'none' is taken as the name of a group" in warnings and "only versions can be in a group" in warnings
