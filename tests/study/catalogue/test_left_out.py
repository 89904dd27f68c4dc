"""Modules that may be left out."""

import numpy as np
import pytest
from helpers import error_of, near
from studies import every_design
from studies.tunings import TUNINGS

import nvpopt
from nvpopt.solvers.bounds.sums import Sums

UNIFORM = {"distribution": "uniform", "low": 1, "high": 2}
ROWS = [
    {"name": "small", "size": "s", "cost": 10, "availability": 0.99, "min_count": 1, "max_count": 2},
    {"name": "large", "size": "l", "cost": 25, "availability": 0.999},
]


def regions(**keys):
    """Each region that is used must have both kinds of instance, and a rack."""
    modules = [
        {"name": name, "versions": [row | {"depends_on": f"region-{name}"} for row in ROWS]}
        for name in ("east", "west")
    ]
    return nvpopt.Study(
        modules=modules,
        hardware=[{"name": "rack", "cost": 5, "min_count": 1}],
        fixed=[
            {"name": "region-east", "cost": 100, "availability": 0.9999},
            {"name": "region-west", "cost": 140, "availability": 0.9999},
        ],
        rules=[{"at_least": 2, "distinct": "size"}],
        structure={"any": ["east", "west"]},
        choose={"versions": "0..3", "votes": 1},
        horizon=720,
        **keys,
    )


@pytest.mark.parametrize("solver", ["exact", "exhaustive", "genetic"])
@pytest.mark.parametrize(("limits", "cost"), [([], 140), (["service_unreliability <= 1e-5"], 320)])
def test_it_is_free_of_costs_rules_and_least_counts_but_the_system_must_work(solver, limits, cost):
    assert nvpopt.solve(regions(subject_to=limits), solver=solver).best.metrics["total_cost"] == cost


def test_no_bound_on_a_sum_charges_for_its_least_counts():
    problem = nvpopt.Problem(regions(minimize="build_cost"))._core
    assert Sums(problem).least_of_modules[:, 0].tolist() == [0, 0]


def test_a_lone_module_can_give_way_to_a_backup(tuned):
    tuned(TUNINGS["proof alone"])
    study = nvpopt.Study(
        modules=[{"name": "own", "versions": [{"name": "a", "cost": 1, "availability": 0.9, "max_count": 3}]}],
        fixed=[{"name": "backup", "cost": 7, "availability": 0.99}],
        structure={"any": ["own", "backup"]},
        choose={"versions": "0..3"},
        subject_to="service_unreliability <= 0.02",
    )
    assert nvpopt.solve(study, solver="exact").best.metrics["total_cost"] == 7


def test_it_is_down_and_no_cut_set_names_it():
    best = nvpopt.solve(regions()).to_dict()["designs"][0]
    assert best["design"]["modules"]["west"] == {"versions": {}, "maintenance": {}, "hardware": {}, "votes": 1}
    assert (best["metrics"]["west.service_unreliability"], best["metrics"]["west.downtime"]) == (1, near(720))
    assert best["structure"]["single_points_of_failure"] == ["east"]
    assert [cut["blocks"] for cut in best["structure"]["cut_sets"]] == [["east"]]


def test_a_named_design_cannot_leave_out_what_the_system_needs():
    study = regions().replace({"structure": {"all": ["east", "west"]}, "choose.versions": "1..3"})
    design = {"modules": {"east": {"versions": {"small": 1}}, "west": {"versions": {}}}}
    assert "leaves out 'west'" in error_of(nvpopt.evaluate, study, design)


def test_to_insist_on_a_part_is_to_have_its_module():
    parts = nvpopt.alternatives(regions()).to_dict()["parts"]
    assert (parts["west.small"]["with"], parts["east.small"]["without"]) == (180, 180)


def test_the_space_holds_it_once_and_a_repair_keeps_it():
    study = regions()
    space, expected = nvpopt.Problem(study)._core.space, every_design(study)
    assert sorted(space.unrank(np.arange(space.size)).tolist()) == sorted(expected.tolist())
    assert np.array_equal(space.repair(expected, np.random.default_rng(0)), expected)


def test_every_command_takes_a_design_that_leaves_one_out(cli):
    study = regions(subject_to="service_unreliability <= 1e-3", uncertain={"costs.operation": UNIFORM}, samples=8)
    nvpopt.save(nvpopt.solve(study), "out")
    for command in ("simulate", "sensitivity", "uncertainty"):
        cli(command, "out/study.yaml", "--out", command)
    assert "west is left out" in cli("export", "out/study.yaml").stdout


@pytest.mark.parametrize(
    ("structure", "sizes", "said"),
    [
        ("", "0..2", "without a 'structure' the system needs every module"),
        ("structure: {all: [c, {any: [a, b]}]}", "0..2", "cannot work without 'c'"),
        ("structure: {any: [a, b, c]}", "0", "allows only 0"),
    ],
)
def test_bad_input_names_its_line(cli, tmp_path, structure, sizes, said):
    text = "versions: [{name: x, availability: 0.9}]\nmodules: [{name: a}, {name: b}, {name: c}]\n"
    (path := tmp_path / "study.yaml").write_text(f"{text}choose: {{versions: {sizes}}}\n{structure}\n")
    result = cli("solve", path, code=2)
    assert "study.yaml:3" in result.stderr and said in " ".join(result.stderr.split())


def test_a_change_that_leaves_it_out_names_no_vote_and_a_design_is_told_how_to_say_so(cli, tmp_path):
    region = {"versions": {"small": 1, "large": 1}, "hardware": {"rack": 1}, "votes": 1}
    nvpopt.save(nvpopt.solve(regions(designs={"today": {"modules": {"east": region, "west": region}}})), tmp_path)
    said = " ".join(cli("solve", tmp_path / "study.yaml", "--details").stdout.split())
    assert "in west, drop small, large and rack." in said
    assert "of west" not in said
    assert "{versions: {}} if it is left out" in error_of(regions, designs={"today": {"modules": {"east": region}}})
