"""Work in which many designs share their software, beside release 1.1.0, which computed each design on its own."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from harness import ROOT, last_release, table

OVER_TIME = ("service_unreliability", "mean_unavailability", "outage_rate")

START = """
import logging, time
import numpy as np
import nvpopt
logging.disable(logging.WARNING)
"""
END = """
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
print()
print(time.process_time() - started, int(peak.split()[1]) / 1024)
"""
SAMPLE = """
problem = nvpopt.Problem(nvpopt.load(path))
designs = problem.sample(150_000, seed=0)
"""
UNSHARED = """
is_software = ["hardware" not in column for column in problem.columns]
designs = designs[np.sort(np.unique(designs[:, is_software], axis=0, return_index=True)[1])]
"""
SCORE = """
started = time.process_time()
problem.evaluate(designs, [metric])
"""
SOLVE = """
study = nvpopt.load(path, settings)
started = time.process_time()
assert nvpopt.solve(study, jobs=1, time_limit=900).status == "optimal"
"""
COMMAND = """
import sys, time
from nvpopt.cli import main
started = 0.0
sys.argv = ["nvpopt", "solve", path, "--jobs", "1", "--out", "results"]
try:
    main()
except SystemExit as ending:
    assert not ending.code
"""
FRONT = {"subject_to": [], "minimize": ["total_cost", "service_unreliability", "mission_loss_probability"]}


def missions(seed: int = 0) -> dict[str, Any]:
    """Sixteen versions whose runs can fail, with common cause. Better ones cost more."""
    rng = np.random.default_rng(seed)
    versions = [
        {
            "name": f"v{i}",
            "cost": round(20 + 80 * quality * rng.uniform(0.8, 1.2)),
            "max_count": 2,
            "failure_probability": 1e-4 * 40**-quality,
            "mtbf": round(800 * 6**quality * rng.uniform(0.7, 1.3)),
            "mttr": 8,
            "common_cause": 0.01,
        }
        for i, quality in enumerate(rng.uniform(size=16).tolist())
    ]
    units = [{"name": f"h{i}", "cost": 20 + 15 * i, "mtbf": 1000 * 3**i, "max_count": 3} for i in range(3)]
    return {
        "mission_time": 10,
        "run_period": 0.01,
        "versions": versions,
        "hardware": units,
        "choose": {"versions": [3, 5, 7], "hardware": "1..4"},
        "minimize": "total_cost",
        "subject_to": ["mission_loss_probability <= 1e-6"],
    }


def _measured(package: Path, script: str, names: dict[str, Any], cache: Path | None) -> list[float]:
    """The CPU seconds and the peak MB of a script in a fresh process. With no `cache` folder it has an empty one."""
    assignments = "".join(f"{name} = {value!r}\n" for name, value in names.items())
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"PYTHONPATH": str(package), "XDG_CACHE_HOME": str(cache or folder)}
        command = [sys.executable, "-c", assignments + script]
        output = subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True).stdout
    return [float(figure) for figure in output.splitlines()[-1].split()]


def _tasks(release: Path, folder: Path | None) -> Iterator[tuple[str, str, dict[str, Any], Path | None]]:
    """A label, the script, the names that it reads, and a cache folder that lasts."""
    flagship = str(release / "configs" / "flight-control" / "study.yaml")
    for metric in OVER_TIME:
        names = {"path": flagship, "metric": metric}
        yield f"{metric}, 150,000 designs of flight-control", START + SAMPLE + SCORE, names, None
        yield f"{metric}, those of them that share no software", START + SAMPLE + UNSHARED + SCORE, names, None
    yield "its front of three objectives", START + SOLVE, {"path": flagship, "settings": FRONT}, None

    study = release / "missions.json"
    study.write_text(json.dumps(missions()))
    if folder is not None and (folder / "mission-16-versions" / "study.yaml").exists():
        study = folder.absolute() / "mission-16-versions" / "study.yaml"
    yield "mission loss, 16 versions", START + SOLVE, {"path": str(study), "settings": {}}, None

    yield "the demo with its report, the first time", COMMAND, {"path": flagship}, release / "cache"
    yield "the demo, later", COMMAND, {"path": flagship}, release / "cache"


def _rows(release: Path, folder: Path | None) -> Iterator[list[Any]]:
    for label, script, names, cache in _tasks(release, folder):
        (ours, peak), (theirs, _) = (_measured(package, script + END, names, cache) for package in (ROOT, release))
        yield [label, ours, peak, theirs, theirs / ours]


def run(folder: Path | None) -> None:
    with last_release() as release:
        table("Beside release 1.1.0", ["work", "CPU seconds", "MB", "1.1.0", "ratio"], _rows(release, folder))
