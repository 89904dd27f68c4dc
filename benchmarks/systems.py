"""The metrics of the whole system: proofs beside pymoo, and scoring beside availability. All on one core."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import catalogues
import peers
from harness import isolated, table, timed

import nvpopt


def _prove(name: str, folder: Path | None) -> tuple[float, float]:
    study = catalogues.study(name, folder)[1]
    seconds, result = timed(lambda: nvpopt.solve(study, jobs=1), 5)
    assert result.status == "optimal"
    return seconds, result.best.metrics["total_cost"]


def _proofs(folder: Path | None) -> Iterator[list[Any]]:
    for name in ("service-18-versions", "tiers-in-zones", "safety-function", "safety-function-in-groups"):
        peer = peers.pymoo_ga if name == "service-18-versions" else peers.pymoo_ga_on_counts
        (label, study), ((ours, best), peak) = catalogues.study(name, folder), isolated(_prove, name, folder)
        theirs, found = timed(lambda study=study, peer=peer: peer(study, 0), 1)
        yield [label, ours, peak, theirs, theirs / ours, f"{found / best - 1:.2%} above the optimum"]


def _batches(folder: Path | None) -> Iterator[list[Any]]:
    flight = nvpopt.load(catalogues.CONFIGS / "flight-control" / "study.yaml")
    for label, study in (catalogues.study("service-18-versions", folder), ("flight-control", flight)):
        problem = nvpopt.Problem(study)
        designs, row = problem.sample(5000), [label]
        for metric in ("mean_unavailability", "service_unreliability", "outage_rate"):
            row.append(timed(lambda: problem.evaluate(designs, metric))[0])  # noqa: B023
        yield [*row, row[2] / row[1]]


def _by_tests() -> Iterator[list[Any]]:
    for years in (2, 25, 250):
        study = catalogues.safety_function(years=years)
        designs = nvpopt.Problem(study).sample(100)
        seconds = timed(lambda: nvpopt.Problem(study).evaluate(designs, "pfd_avg"))[0]  # noqa: B023
        proof = timed(lambda: nvpopt.solve(study, jobs=1), 1)[0]  # noqa: B023
        yield [4 * years, seconds, seconds / (4 * years) * 1000, proof]


def run(folder: Path | None) -> None:
    header = ["study", "seconds", "MB", "pymoo GA, 50,000 evaluations", "ratio", "its answer"]
    table("Proofs of whole systems", header, _proofs(folder))
    header = ["study", "availability", "service", "outage rate", "service over availability"]
    table("Seconds for 5,000 designs", header, _batches(folder))

    table(
        "A safety function, by its tests", ["tests of a part", "100 designs, s", "ms a test", "proof, s"], _by_tests()
    )
