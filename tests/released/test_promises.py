"""Programs keep working, and files keep opening. The stored files stand for users' own: never write them again.

Each release has its surface, and a folder of result folders. In that, commands.json has the command that runs each
stored folder again, and outlines.json what its report showed.
"""

import csv
import json
import math
import shlex
import shutil
from collections import Counter
from fnmatch import fnmatch
from pathlib import Path

import pytest
from released import surface
from released.outline import charts_for_programs, flat_curves, outline

import nvpopt

HERE = Path(__file__).parent
RESULT_FOLDERS = {"1.0.0": HERE / "format-1", "1.1.0": HERE / "1.1.0"}

FREE_TO_CHANGE = {"seconds", "evaluations", "solver", "why_solver", "warnings", "caveats", "statements", "reason"}
"""Keys that must stay, but that hold prose or tell how the answer was found."""

CORRECTED = {
    # The intervals of a simulation were too narrow.
    "1.0.0": ["designs/simulated/*/low", "designs/simulated/*/high"],
    # A cut set was priced only with all shared parts up. An exported tree held its time as a number, so that
    # another tool's mean over time was wrong.
    "1.1.0": ["*designs/structure/cut_sets", "tree"],
}
"""Paths under which a release stored figures that have been corrected since. Their keys must stay."""

BARS_THAT_REPEAT_A_TABLE = {"causes", "costs", "nines", "tornado"}

TOLERANCE = 1e-6
"""Reports promise six right digits."""

FIT_TOLERANCE = 1e-3
"""A fit's figures come from a numerical maximum and its curvature, and differ between releases in the fifth digit."""

DIFFERENCES = {"causes", "elasticities", "margin", "gap", "change"}
NOISE = 1e-9
"""Under those keys stand differences of nearly equal figures, whose error is absolute."""


def read_json(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


SURFACES = {release: read_json(HERE / f"surface-{release}.json") for release in RESULT_FOLDERS}
COMMANDS = {release: read_json(folder / "commands.json") for release, folder in RESULT_FOLDERS.items()}
OUTLINES = {release: read_json(folder / "outlines.json") for release, folder in RESULT_FOLDERS.items()}
STORED = [(release, name) for release in COMMANDS for name in COMMANDS[release]]


def broken_parameters(then, now):
    """The parameters through which a call that was right then could fail, or mean something else, now."""
    current = {name: (kind, default) for name, kind, default in now}
    broken = []
    for position, (name, kind, default) in enumerate(then):
        if kind == "VAR_KEYWORD":
            continue  # The surfaces from 1.1.0 on list its keywords one by one.
        kind_now, default_now = current.get(name, (None, None))
        if kind == "KEYWORD_ONLY":
            is_reachable = kind_now in ("KEYWORD_ONLY", "POSITIONAL_OR_KEYWORD")
        else:
            is_reachable = kind_now == kind and list(current).index(name) == position
        if surface.HIDDEN in (default, default_now):
            keeps_default = default_now is not None
        else:
            keeps_default = default in (None, default_now)
        if not (is_reachable and keeps_default):
            broken.append(name)
    known = {name for name, _, _ in then}
    required = [name for name, kind, default in now if default is None and not kind.startswith("VAR_")]
    return broken + [name for name in required if name not in known]


@pytest.mark.parametrize(
    ("now", "broken"),
    [
        (lambda study, steps=3, *, seed=0, jobs=None: None, []),
        (lambda study, steps=3, **options: None, ["seed"]),
        (lambda study, steps=3, *, seed: None, ["seed"]),
        (lambda study, steps=4, *, seed=0: None, ["steps"]),
        (lambda study, *, steps=3, seed=0: None, ["steps"]),
        (lambda study, steps=3, *, seed=0, jobs: None, ["jobs"]),
    ],
)
def test_hidden_keywords_may_become_explicit_but_no_call_may_break(now, broken):
    then = [*surface.parameters(lambda study, steps=3: None), ["seed", "KEYWORD_ONLY", surface.HIDDEN]]
    assert broken_parameters(then, surface.parameters(now)) == broken


@pytest.mark.parametrize("release", SURFACES)
def test_every_released_name_takes_the_arguments_that_it_took(release):
    today = surface.signatures()
    assert set(SURFACES[release]["signatures"]) - set(today) == set()
    for name, then in SURFACES[release]["signatures"].items():
        if then is not None:
            assert broken_parameters(then, today[name]) == [], name


@pytest.mark.parametrize("release", SURFACES)
def test_every_released_metric_is_still_there(release):
    assert set(SURFACES[release]["metrics"]) - set(nvpopt.metrics().index) == set()


@pytest.mark.parametrize("release", SURFACES)
def test_every_released_command_has_its_flags(cli, release):
    for command, flags in SURFACES[release]["flags"].items():
        today = surface.flags(cli(*command.split(), "--help").stdout)
        assert set(flags) - set(today) == set(), command


def lost_from_report(release, name, folder):
    """A report keeps its sections, charts and diagrams.

    Only bars that repeat a table, and flat curves, may leave it. Programs must still get those under their names.
    """
    today = outline(Path(folder, "report.html"))
    flat = flat_curves(folder)
    may_leave = (BARS_THAT_REPEAT_A_TABLE | flat) - set(today["charts"])
    if may_leave.intersection(OUTLINES[release][name]["charts"]):
        today["charts"] += [kind for kind in charts_for_programs(folder) if kind in may_leave]
    if flat and "Over time" not in today["sections"]:
        today["sections"].append("Over time")  # Any other curve that it held is missed among the charts.
    lost = []
    for part, then in OUTLINES[release][name].items():
        lost += Counter(then) - Counter(today[part])
    return lost


@pytest.mark.parametrize(("release", "name"), STORED)
def test_the_report_of_a_stored_folder_keeps_its_sections_and_charts(cli, release, name):
    shutil.copytree(RESULT_FOLDERS[release] / name, "old")
    cli("report", "old")
    assert f"nvpopt {read_json('old/result.json')['command']}" in Path("old/report.html").read_text(encoding="utf-8")
    assert lost_from_report(release, name, "old") == []


def key_paths(data, prefix=""):
    if isinstance(data, list):
        return {path for item in data for path in key_paths(item, prefix)}
    items = data.items() if isinstance(data, dict) else ()
    return {path for key, item in items for path in {prefix + key, *key_paths(item, f"{prefix}{key}/")}}


def changes(then, now, tolerance=TOLERANCE, corrected=(), path=()):
    """Each value that is no longer what it was, with its path. Further keys and metrics are no change."""
    keys = [step for step in path if isinstance(step, str)]
    if FREE_TO_CHANGE.intersection(keys) or any(fnmatch("/".join(keys), pattern) for pattern in corrected):
        return
    if isinstance(then, dict) and isinstance(now, dict):
        if path[-1:] in (("versions",), ("hardware",)) and then.keys() != now.keys():
            yield path, then, now  # A further part makes another design.
        for key in then:
            yield from changes(then[key], now.get(key), tolerance, corrected, (*path, key))
    elif path == ("metrics",):
        if not set(then) <= set(now):
            yield path, then, now
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for position in range(len(then)):
            yield from changes(then[position], now[position], tolerance, corrected, (*path, position))
    elif isinstance(then, float) and isinstance(now, int | float):
        noise = NOISE if DIFFERENCES.intersection(keys) else 0.0
        if not math.isclose(then, now, rel_tol=tolerance, abs_tol=noise):
            yield path, then, now
    elif then != now:
        yield path, then, now


def test_a_changed_figure_is_noticed_however_small_and_deep_it_is():
    then = {"seconds": 1.0, "designs": [{"metrics": {"unreliability": 1e-40, "total_cost": 3.0}}]}
    now = {"seconds": 2.0, "designs": [{"metrics": {"unreliability": 1.00001e-40, "total_cost": 3.0, "mttf": 9.0}}]}
    assert [path for path, _, _ in changes(then, now)] == [("designs", 0, "metrics", "unreliability")]


def columns(table):
    with table.open(encoding="utf-8-sig", newline="") as file:
        return set(next(csv.reader(file)))


@pytest.mark.parametrize(("release", "name"), STORED)
def test_a_stored_study_gives_the_same_keys_figures_files_and_report(cli, release, name):
    shutil.copytree(RESULT_FOLDERS[release] / name, "old")
    cli("init", "logs-to-design", "logs")
    stored = read_json("old/result.json")

    code = 3 if stored.get("status") == "infeasible" else 0
    today = json.loads(cli(*shlex.split(COMMANDS[release][name]), "--json", "--out", "new", code=code).stdout)

    assert key_paths(stored) - key_paths(today) == set()
    tolerance = FIT_TOLERANCE if stored["command"].startswith("fit") else TOLERANCE
    assert list(changes(stored, today, tolerance, CORRECTED[release])) == []
    assert [path.name for path in Path("old").iterdir() if not Path("new", path.name).exists()] == []
    for table in Path("old").glob("*.csv"):
        assert columns(table) - columns(Path("new", table.name)) == set(), table.name
    assert lost_from_report(release, name, "new") == []
