"""Cut sets, single points of failure and importance where modules share parts, against a listing of every state."""

import itertools
import json
import math
import random

import numpy as np
import pytest
from every_state import HORIZON, MISSION, System, hazard_of
from helpers import config, near
from hypothesis import given
from hypothesis import strategies as st
from studies.structures import random_structure, works

import nvpopt

MODULES, ZONES = ["m1", "m2", "m3"], ["east", "west"]


def zoned_system(seed, runs_fail):
    """Three modules of two versions in two zones. A zone may weaken a module or take it down, and may be a block."""
    rng = random.Random(seed)
    modules, design = [], {}
    for place, name in enumerate(MODULES):
        versions = [{"name": label, "mtbf": rng.uniform(40, 400), "mttr": 2} for label in "ab"]
        for row, zone in zip(versions, rng.sample(ZONES, 2), strict=True):
            # The first two modules use both zones, so that both are shared.
            row["depends_on"] = [zone] if place < 2 or rng.random() < 0.5 else []
            if runs_fail:
                row["failure_probability"] = rng.uniform(0.001, 0.03)
        modules.append({"name": name, "versions": versions})
        design[name] = {"versions": {"a": 1, "b": 1}, "maintenance": {}, "votes": rng.choice([1, 1, 2])}
    return {
        "horizon": HORIZON,
        "mission_time": MISSION,
        "modules": modules,
        "fixed": [{"name": zone, "mtbf": rng.uniform(40, 400), "mttr": 3} for zone in ZONES],
        "structure": random_structure(rng, MODULES + ZONES[: seed % 3]),
        "designs": {"it": {"modules": design}},
    }


def cases_of(metric, system):
    """The moments that a figure averages over: the weight of each, and every part's chance to be good in it."""
    right = system.right({}) if "unreliability" in metric else 1.0
    if metric == "unreliability":
        return [(1.0, right)]
    if metric == "mission_loss_probability":
        return [(1.0, np.exp([-hazard_of(group[2]) * MISSION for group in system.groups]))]
    if metric.startswith(("max", "final")):  # parts that start new are at their worst at the end
        return [(1.0, system.up(HORIZON) * right)]
    points, weights = np.polynomial.legendre.leggauss(24)
    return [(weight / 2, system.up((x + 1) * HORIZON / 2) * right) for x, weight in zip(points, weights, strict=True)]


class Listing:
    """Every state of the eight parts, with the blocks that are down in it, and its chance in each case."""

    def __init__(self, keys, metric):
        self.keys, self.system = keys, System(keys)
        self.weights, good = map(np.array, zip(*cases_of(metric, self.system), strict=True))
        self.zone_bad = dict(zip(ZONES, 1 - good.T, strict=False))
        states = list(itertools.product((True, False), repeat=len(self.system.groups)))
        self.chances = np.array([np.where(state, good, 1 - good).prod(axis=1) for state in states])
        self.down = [self._down_in(state) for state in states]
        self.outright = [self._with_zones(down & set(ZONES)) for down in self.down]
        self.figure = self.chance([self.fails(down) for down in self.down])

    def _down_in(self, state):
        state = tuple((good,) for good in state)
        down = self.system._fixed_down(state)
        return down | {name for name in MODULES if not list(self.system._endings(state, name, {}, False, None))}

    def _with_zones(self, zones):
        """What is down when nothing but these zones has failed."""
        return self._down_in([group[2]["name"] not in zones for group in self.system.groups])

    def fails(self, down):
        return not works(self.keys["structure"], set(MODULES + ZONES) - down)

    def chance(self, holds):
        return self.chances[np.array(holds)].sum(axis=0) @ self.weights

    def minimal_cut_sets(self):
        subsets = (set(blocks) for size in range(6) for blocks in itertools.combinations(MODULES + ZONES, size))
        cuts = [blocks for blocks in subsets if self.fails(blocks | self._with_zones(blocks))]
        return [cut for cut in cuts if not any(other < cut for other in cuts)]

    def probability(self, cut):
        zones, modules = cut & set(ZONES), cut & set(MODULES)
        given = np.array([zones <= down and not modules & down for down in self.outright])
        happens = given & [modules <= down for down in self.down]
        modules_down = self.chances[happens].sum(axis=0) / self.chances[given].sum(axis=0)
        return (math.prod(self.zone_bad[zone] for zone in zones) * modules_down) @ self.weights

    def failing_with(self, block, is_down):
        """The figure if a block were always down, or never."""
        if block in MODULES:
            return self.chance([self.fails(down | {block} if is_down else down - {block}) for down in self.down])
        holds = np.array([(block in down) == is_down and self.fails(down) for down in self.down])
        condition = self.zone_bad[block] if is_down else 1 - self.zone_bad[block]
        return (self.chances[holds].sum(axis=0) / condition) @ self.weights


METRICS = [
    "service_unreliability",
    "mean_unavailability",
    "mission_loss_probability",
    "unreliability",
    "max_service_unreliability",
    "max_unavailability",
    "final_unavailability",
]


def weak_spots_of(keys):
    return nvpopt.solve(nvpopt.Study(**keys), jobs=1).to_dict()["designs"][0]["structure"]


@pytest.mark.parametrize("seed", range(28))
def test_weak_spots_with_shared_parts_are_those_of_a_listing(seed):
    metric = METRICS[seed % len(METRICS)]
    keys = zoned_system(seed, runs_fail="unreliability" in metric)
    if metric == "unreliability":  # one run, in which a zone is down with a stated chance
        keys["fixed"] = [zone | {"failure_probability": 0.02} for zone in keys["fixed"]]
    for module in keys["modules"]:
        module["choose"] = {"versions": 2, "votes": keys["designs"]["it"]["modules"][module["name"]]["votes"]}
    spots, listing = weak_spots_of(keys | {"minimize": metric}), Listing(keys, metric)
    assert spots["metric"] == metric

    cuts = sorted(listing.minimal_cut_sets(), key=listing.probability, reverse=True)
    assert [set(cut["blocks"]) for cut in spots["cut_sets"]] == cuts[:10]
    for cut in spots["cut_sets"]:
        expected = listing.probability(set(cut["blocks"]))
        assert [cut["probability"], cut["share"]] == near([expected, expected / listing.figure], 1e-6)
    assert sum(map(listing.probability, cuts)) >= listing.figure * (1 - 1e-9)
    assert set(spots["single_points_of_failure"]) == {name for name in MODULES + ZONES if {name} in cuts}

    assert {entry["block"] for entry in spots["importance"]} == set(MODULES + ZONES)
    for entry in spots["importance"]:
        block = entry["block"]
        always, never = listing.failing_with(block, True), listing.failing_with(block, False)
        assert entry["probability"] == near(listing.chance([block in down for down in listing.down]), 1e-6)
        assert [entry["birnbaum"] or 0, entry["fussell_vesely"] or 0] == pytest.approx(
            [always - never, 1 - never / listing.figure], rel=1e-6, abs=1e-12
        )


def in_parallel(versions, votes):
    modules = [{"name": name, "versions": versions[name]} for name in versions]
    return {
        "modules": [module | {"choose": {"versions": len(module["versions"]), "votes": votes}} for module in modules],
        "fixed": [{"name": "zone", "availability": 0.99}],
        "structure": {"any": list(versions)},
        "minimize": "unreliability",
    }


def test_a_zone_that_weakens_two_modules_counts_in_their_cut_set():
    q = 1e-4
    versions = [{"name": name, "failure_probability": q, "depends_on": ["zone"] * (name == "a")} for name in "abc"]
    (cut,) = weak_spots_of(in_parallel({"left": versions, "right": versions}, votes=2))["cut_sets"]
    expected = 0.99 * (3 * q**2 - 2 * q**3) ** 2 + 0.01 * (2 * q - q**2) ** 2
    assert [cut["probability"], cut["share"]] == near([expected, 1])


def test_a_zone_is_not_blamed_for_a_module_that_never_works():
    def module(failure_probability, *zones):
        return [{"name": "a", "failure_probability": failure_probability, "depends_on": list(zones)}]

    keys = in_parallel({"left": module(0.1, "zone"), "right": module(0.1, "zone"), "broken": module(1)}, votes=1)
    spots = weak_spots_of(keys)
    assert spots["single_points_of_failure"] == []
    assert [set(cut["blocks"]) for cut in spots["cut_sets"]] == [{"left", "right", "broken"}, {"broken", "zone"}]


@given(st.integers(0, 10**6))
def test_cut_sets_and_importance_are_those_of_a_listing(seed):
    rng = random.Random(seed)
    modules, fixed = list("abcd"[: rng.randint(2, 4)]), ["p", "q"]
    bad = {name: rng.uniform(0.001, 0.3) for name in modules + fixed}
    needs = {name: [part for part in fixed if place < 2 and part == "p"] for place, name in enumerate(modules)}
    structure = random_structure(rng, modules + fixed[rng.randint(0, 1) :])
    study = nvpopt.Study(
        versions=[
            {"module": name, "name": "v", "failure_probability": bad[name], "depends_on": needs[name]}
            for name in modules
        ],
        fixed=[{"name": name, "failure_probability": bad[name]} for name in fixed],
        structure=structure,
    )
    found = nvpopt.solve(study).to_dict()["designs"][0]["structure"]

    def fails(down):
        return not works(structure, {name for name in bad if not down & {name, *needs.get(name, ())}})

    def figure(chances):
        return sum(math.prod(q if name in down else 1 - q for name, q in chances.items()) for down in cuts)

    subsets = (set(down) for size in range(7) for down in itertools.combinations(bad, size))
    cuts = list(filter(fails, subsets))
    minimal = sorted(
        (cut for cut in cuts if not any(other < cut for other in cuts)), key=lambda cut: -math.prod(map(bad.get, cut))
    )
    assert [set(each["blocks"]) for each in found["cut_sets"]] == minimal[:10]
    assert found["cut_sets"][0]["share"] == near(math.prod(map(bad.get, minimal[0])) / figure(bad))
    assert set(found["single_points_of_failure"]) == {name for name in bad if {name} in cuts}
    for each in (each for each in found["importance"] if not needs.get(each["block"])):
        down, up = (figure(bad | {each["block"]: q}) for q in (1, 0))
        assert [each["birnbaum"] or 0, each["fussell_vesely"] or 0] == pytest.approx(
            [down - up, 1 - up / figure(bad)], rel=1e-9, abs=1e-12
        )


def test_the_analyses_follow_a_structure(cli):
    study = nvpopt.load(config("backbone"))
    best = nvpopt.solve(study)
    assert list(nvpopt.nines(best, 1).status) == ["optimal"] * 2
    impossible = nvpopt.solve(study.replace({"subject_to.mean_unavailability": 1e-30})).to_dict()["explanation"]
    assert impossible["conflicts"] == [["mean_unavailability <= 1e-30"]] and impossible["requirements"][0]["proved"]
    found = json.loads(cli("sensitivity", config("backbone"), "--design", "today", "--json", "--jobs", 1).stdout)
    spots = json.loads(cli("evaluate", config("backbone"), "--json").stdout)["designs"][0]["structure"]
    (by_forcing,) = [each["importance"] for each in found["importance"] if each["module"] == "south-relay"]
    assert [each["birnbaum"] for each in spots["importance"] if each["block"] == "south-relay"] == [
        near(by_forcing, 1e-5)
    ]
    assert spots["single_points_of_failure"] == ["duct"]


def test_a_group_across_modules_counts_in_their_cut_set_and_their_importance():
    pump = {"name": "pump", "failure_probability": 0.01, "common_cause": 0.1, "common_cause_group": "pumps"}
    keys = {"versions": [pump], "modules": [{"name": "m"}, {"name": "n"}]}
    keys |= {"fixed": [{"name": "power", "failure_probability": 5e-4}], "structure": {"any": ["m", "n"]}}
    keys["designs"] = {"it": {"modules": {name: {"versions": {"pump": 1}} for name in "mn"}}}
    (design,) = nvpopt.solve(nvpopt.Study(**keys)).to_dict()["designs"]

    both = 0.001 + 0.009**2 / 0.999
    cut_sets = {tuple(cut["blocks"]): cut["probability"] for cut in design["structure"]["cut_sets"]}
    assert list(cut_sets) == [("m", "n"), ("power",)] and list(cut_sets.values()) == pytest.approx([both, 5e-4])
    importance = {block["block"]: block["fussell_vesely"] for block in design["structure"]["importance"]}
    assert importance["m"] == pytest.approx(both * (1 - 5e-4) / design["metrics"]["unreliability"])
