"""Designs per second for each evaluator, exhaustive search, and start-up."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import catalogues
import numpy as np
import plain_scripts as plain
from harness import isolated, table, timed
from scipy import stats

import nvpopt

ROWS = catalogues.versions(90)
UNITS = [{"name": f"u{i}", "speed": 15 + 7 * i, "availability": 0.99 - 0.01 * i, "max_count": 3} for i in range(3)]
BASE = {"versions": ROWS, "choose": {"versions": 3}, "horizon": 120, "deadline": 9}
RUNS = {"exponential": stats.expon(scale=1), "truncated normal": stats.truncnorm(-2, np.inf, loc=2, scale=1)}


def _cases() -> Iterator[tuple[str, dict[str, Any], str, Any]]:
    """A label, the study's further keys, the metric, and the peer as a function of the rows and the units."""
    yield "vote", {}, "unreliability", lambda rows, _: plain.vote(rows, 2)
    yield (
        "execution time",
        {"hardware": UNITS},
        "deadline_unreliability",
        lambda rows, units: plain.execution_time(rows, 2, units, 9),
    )
    yield "availability", {}, "max_unavailability", lambda rows, _: plain.unavailability(rows, 2, 120).max()
    yield "availability, beside Storm", {}, "final_unavailability", lambda rows, _: plain.storm(rows, 2, 120)
    for name, run in RUNS.items():
        own = {"execution_rate": 1} if name == "exponential" else {"run_time": run}
        profile = [(1.0, stats.expon(scale=100), run)]
        keys = {"profile": [{"probability": 1, "failure_rate": 0.01, **own}]}
        yield f"mission, {name}", keys, "mttf", lambda rows, _, profile=profile: plain.mttf(rows, 2, profile, 9)
    keys = {"hardware": [{"name": "u0", "failure_rate": 1e-4, "max_count": 3}], "lanes": {"coverage": 0.999}}
    yield "lanes", keys, "final_unacceptable_probability", lambda rows, _: plain.lanes(rows, 1e-4, 0.999, 120)


def _rates() -> Iterator[list[Any]]:
    for label, keys, metric, peer in _cases():
        problem = nvpopt.Problem(nvpopt.Study(**BASE | keys))
        designs = problem.sample(100_000)
        # Beside Storm, which gives one time's value, nvpopt computes the minimum and the mean as well.
        asked = [metric, "max_unavailability", "downtime"] if "Storm" in label else [metric]
        rates = [size / timed(lambda: problem.evaluate(designs[:size], asked), 5)[0] for size in (1, 1000, 100_000)]  # noqa: B023
        parts = [
            (
                [ROWS[int(name[1:])] for name in design["versions"]],
                [UNITS[int(name[1:])] for name, n in design["hardware"].items() for _ in range(n)],
            )
            for design in map(problem.decode, designs[:10])
        ]
        seconds, values = timed(lambda: [peer(*part) for part in parts])  # noqa: B023
        gap = np.abs(np.array(values) / problem.evaluate(designs[:10], asked)[metric] - 1).max()
        yield [label, *rates, 10 / seconds, rates[-1] * seconds / 10, f"{gap:.0e}"]


def _exhaustive(jobs: int) -> tuple[int, float]:
    result = nvpopt.solve(catalogues.availability(16, [1, 3, 5], 5, 1e-4), solver="exhaustive", jobs=jobs)
    assert result.status == "optimal"
    return result.space_size, result.seconds


def _mission_front() -> float:
    study = nvpopt.load(catalogues.CONFIGS / "goseva-1997" / "study.yaml")
    return nvpopt.solve(study).seconds


def _shell(*arguments: Any) -> float:
    return timed(lambda: subprocess.run([sys.executable, *arguments], capture_output=True, check=True), 5)[0]


def run(folder: Path | None) -> None:
    header = ["evaluator", "batch of 1", "1,000", "100,000", "peer", "ratio", "largest relative difference"]
    table("Designs per second, 2-of-3 from 90 versions, with warm caches", header, _rates())
    searches = ((jobs, *isolated(_exhaustive, jobs)) for jobs in (1, 2))
    rows = ([str(jobs), size, seconds, peak] for jobs, (size, seconds), peak in searches)
    table("Exhaustive search of availability designs", ["jobs", "designs", "seconds", "MB of the main process"], rows)
    bare, xie = _shell("-c", "import numpy"), catalogues.CONFIGS / "xie-2014" / "study.yaml"
    commands = {
        "nvpopt --help": _shell("-m", "nvpopt", "--help"),
        "nvpopt solve, Table 8": _shell("-m", "nvpopt", "solve", xie),
    }
    commands["the front of goseva-1997, n = 1 to 31, all mission metrics; the solve alone"] = isolated(_mission_front)[
        0
    ]
    rows = ([name, seconds, seconds / bare] for name, seconds in commands.items())
    table("From a cold start", ["what", "seconds", "ratio to python -c 'import numpy'"], rows)
