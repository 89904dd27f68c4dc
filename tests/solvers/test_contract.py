"""Every solver against enumeration, on random studies and under each tuning.

A small study is solved long before the machinery for large ones starts, and a test of it would pass with that machinery
broken. So each run names the paths that it is there for, and fails unless its studies took each of them.
"""

import os
from collections import Counter
from functools import wraps
from pkgutil import resolve_name
from typing import NamedTuple

import pytest
from studies.contract import check_contract
from studies.tunings import TUNINGS

PATHS = {
    "listing in waves": "exhaustive._scan",
    "screen": "bounds.finished.Screen.tighten",
    "withdrawn bound": "bounds.premises.without_bound",
    "complete search": "branch_and_bound.complete_search",
    "beam": "branch_and_bound.beam_search",
    "versions": "exact.module.tree.ModuleTree._with_copies",
    "units": "exact.module.tree.ModuleTree._with_units",
    "budget narrowed": "exact.module.bounds.NodeBounds._most_steps",
    "loads": "exact.module.load_table.LoadTable.look_up",
    "speeds": "exact.module.speed_table.ChosenUnits.too_slow",
    "affordable options": "bounds.sums.Sums.affordable",
    "front of a module": "options.tables._front_of_module",
    "shortlist": "options.shortlists._Listing.work_through",
    "dominance": "options.dominance.Dominance.undominated_sums",
    "surrogates": "exact.series.tree.SeriesTree._pairs_under_the_ceilings",
    "staircase": "exact.series.staircase.Staircases.can_reach",
    "window": "exact.fronts.windows.Window.prune",
    "box": "epsilon_constraint._best_in_box",
    "families": "exact.structure.tree.StructureTree._with_family",
    "members": "exact.structure.tree.StructureTree._with_member",
    "race": "robust.race.RobustSearch._after_stage",
    "sieve": "robust.sieve.Sieve.survivors",
    "group": "robust.group_relaxation._OtherOutlook.compute_tails",
    "pilots": "robust.proof._ByBoundsAlone.work_through",
    "program": "milp.program.Program._solve",
    "islands": "heuristic.genetic._evolve",
    "local search": "heuristic.local_search._neighbours_of_best",
}


class Run(NamedTuple):
    solver: str
    family: str
    tuning: str
    seeds: int
    paths: tuple = ()


RUNS = [
    Run(
        "exact", "one module", "proof alone", 60, ("complete search", "versions", "units", "budget narrowed", "speeds")
    ),
    Run("exact", "one module", "cramped", 40, ("beam", "complete search", "versions", "units")),
    Run("exact", "series", "proof alone", 60, ("complete search", "affordable options", "dominance", "surrogates")),
    Run("exact", "series", "cramped", 40, ("beam", "front of a module", "shortlist", "surrogates", "staircase")),
    Run("exact", "structure", "proof alone", 60, ("complete search", "families", "members", "box", "withdrawn bound")),
    Run("exact", "structure", "cramped", 40, ("beam", "families", "members")),
    Run("exact", "front", "proof alone", 8, ("window", "staircase", "box")),
    Run("exact", "front", "cramped", 6, ("window", "box")),
    Run("exact", "robust", "proof alone", 30, ("complete search", "group", "sieve", "race")),
    Run("exact", "robust", "cramped", 10, ("pilots", "local search", "group")),
    Run("exact", "capacity", "proof alone", 14, ("complete search", "loads", "surrogates")),
    Run("exact", "capacity", "cramped", 6, ("beam",)),
    Run("exact", "old plant", "proof alone", 8, ("complete search", "families")),
    Run("exact", "old plant", "cramped", 8, ("beam",)),
    Run("milp", "capacity", "proof alone", 6, ("program",)),
    Run("exhaustive", "one module", "proof alone", 15, ("listing in waves", "screen")),
    Run("exhaustive", "series", "proof alone", 10, ("listing in waves",)),
    Run("exhaustive", "structure", "proof alone", 10, ("listing in waves",)),
    Run("exhaustive", "robust", "proof alone", 6, ("race",)),
    Run("milp", "one module", "proof alone", 20, ("program",)),
    Run("milp", "series", "proof alone", 30, ("program", "box")),
    Run("milp", "structure", "proof alone", 10),
    Run("milp", "front", "proof alone", 2),
    Run("genetic", "one module", "as shipped", 6, ("islands", "local search")),
    Run("genetic", "series", "as shipped", 6, ("islands",)),
    Run("genetic", "structure", "as shipped", 3, ("islands",)),
    Run("genetic", "robust", "as shipped", 3, ("local search",)),
    *(Run("exact", family, "as shipped", 10) for family in ("one module", "series", "structure")),
    *(Run("auto", family, "cramped", 5) for family in ("one module", "series")),
]
FEWEST_STUDIES_ON_A_PATH = 2
DEEP_ROUNDS = 12


def name_of(run):
    return f"{run.solver}-{run.family}-{run.tuning}".replace(" ", "_")


def watch(monkeypatch, path, taken):
    """Add the name of a path to `taken` whenever its function is called."""
    owner_name, _, name = f"nvpopt.solvers.{PATHS[path]}".rpartition(".")
    owner = resolve_name(owner_name)
    function = getattr(owner, name)

    @wraps(function)
    def watched(*arguments, **keys):
        taken.add(path)
        return function(*arguments, **keys)

    monkeypatch.setattr(owner, name, watched)


@pytest.mark.parametrize("run", RUNS, ids=name_of)
def test_a_solver_gives_what_enumeration_does(run, tuned, monkeypatch):
    tuned(TUNINGS[run.tuning])
    taken, studies_on = set(), Counter()
    for path in run.paths:
        watch(monkeypatch, path, taken)
    for seed in range(run.seeds):
        taken.clear()
        check_contract(run.solver, run.family, seed)
        studies_on.update(taken)
    assert [path for path in run.paths if studies_on[path] < FEWEST_STUDIES_ON_A_PATH] == []


def test_every_path_is_asked_of_some_run():
    assert {path for run in RUNS for path in run.paths} == set(PATHS)


@pytest.mark.deep
@pytest.mark.parametrize("family", sorted({run.family for run in RUNS}))
@pytest.mark.parametrize("round_number", range(DEEP_ROUNDS))
def test_the_same_on_fresh_seeds(family, round_number, tuned):
    """A failure names its seed. `make deep` draws the first one."""
    runs = [run for run in RUNS if run.family == family]
    seeds_in_a_round = max(run.seeds for run in runs)
    first = int(os.environ["NVPOPT_FIRST_SEED"]) + round_number * seeds_in_a_round
    for offset in range(seeds_in_a_round):
        for run in (run for run in runs if offset < run.seeds):
            tuned(TUNINGS[run.tuning])
            check_contract(run.solver, family, first + offset)
