"""Proofs and heuristics beside pymoo and RePyability, and growth with the number of modules. All on one core."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import catalogues
import moocore
import numpy as np
import peers
from harness import isolated, table, timed

import nvpopt

SEEDS = range(10)


def _prove(name: str, folder: Path | None) -> tuple[float, float, int]:
    study = catalogues.study(name, folder)[1]
    seconds, result = timed(lambda: nvpopt.solve(study, jobs=1), 5)
    assert result.status == "optimal"
    return seconds, result.best.metrics[nvpopt.Problem(study).objectives[0]], len(result.designs)


def _proofs(folder: Path | None) -> Iterator[list[Any]]:
    for name in ("availability-20-versions", "availability-40-versions", "fyffe-191", "taboada-front"):
        (label, study), ((ours, best, points), peak) = catalogues.study(name, folder), isolated(_prove, name, folder)
        if name.startswith("availability"):
            theirs, found = timed(lambda study=study: peers.pymoo_ga(study, 0), 1)
            peer, answer = "pymoo GA, 50,000 evaluations", f"{found / best - 1:.2%} above the optimum, no proof"
        elif name == "fyffe-191":
            diagram, options, most = peers.repyability(study)
            budget = {"cost": study.value("subject_to.total_cost"), "weight": study.value("subject_to.weight")}
            theirs, found = timed(lambda: diagram.allocate_redundancy(options, budget=budget, max_units=most))  # noqa: B023
            peer, answer = "RePyability allocate_redundancy", f"{found.reliability:.6f}; ours {best:.6f}"
        else:
            diagram, options, most = peers.repyability(study)
            theirs, found = timed(lambda: diagram.redundancy_front(options, max_units=most))  # noqa: B023
            peer, answer = "RePyability redundancy_front", f"{len(found):,} points; ours {points:,}"
        yield [label, ours, peak, peer, theirs, theirs / ours, answer]


def _heuristics(folder: Path | None) -> Iterator[list[Any]]:
    studies = [catalogues.study("availability-20-versions", folder)]
    studies.append(("generated, another catalogue", catalogues.availability(20, [1, 3, 5, 7], 6, 1e-6, seed=1)))
    for label, study in studies:
        best, row = nvpopt.solve(study).best.metrics["total_cost"], [label]

        def ours(study: nvpopt.Study, seed: int) -> float:
            return nvpopt.solve(study, solver="genetic", seed=seed, jobs=1).best.metrics["total_cost"]

        for solver in (ours, peers.pymoo_ga):
            seconds, found = timed(lambda: [solver(study, seed) for seed in SEEDS], 1)  # noqa: B023
            row += [f"{np.isclose(found, best, rtol=1e-9).sum()} of {len(SEEDS)}", seconds / len(SEEDS)]
        yield row


def _hypervolumes(folder: Path | None) -> Iterator[list[Any]]:
    """As shares of the true front's, with the unreliability on a log scale."""
    label, study = catalogues.study("taboada-front", folder)
    names = nvpopt.Problem(study).objectives

    def scaled(points: Any) -> np.ndarray:
        return np.column_stack([points[:, :-1], np.log10(points[:, -1])])

    true = scaled(nvpopt.solve(study).to_frame()[names].to_numpy())
    corner = true.max(axis=0) + 0.1 * np.ptp(true, axis=0)

    def share(points: Any) -> float:
        return moocore.hypervolume(scaled(points), ref=corner) / moocore.hypervolume(true, ref=corner)

    def ours(study: nvpopt.Study, seed: int, evaluations: int) -> Any:
        return (
            nvpopt.solve(study, solver="genetic", seed=seed, evaluations=evaluations, jobs=1)
            .to_frame()[names]
            .to_numpy()
        )

    for evaluations in (5_000, 20_000, 50_000):
        row = [label, evaluations]
        for solver in (ours, peers.pymoo_nsga2):
            seconds, fronts = timed(lambda: [solver(study, seed, evaluations) for seed in range(3)], 1)  # noqa: B023
            row += [f"{np.mean([*map(share, fronts)]):.4f}", seconds / 3]
        yield row


def _series(modules: int) -> float:
    result = nvpopt.solve(catalogues.series(modules), jobs=1)
    assert result.status == "optimal"
    return result.seconds


def run(folder: Path | None) -> None:
    table("Proofs", ["study", "seconds", "MB", "peer", "its seconds", "ratio", "its answer"], _proofs(folder))
    header = ["study", "genetic finds the optimum", "seconds", "pymoo GA does", "seconds"]
    table("The genetic solver on 20 versions", header, _heuristics(folder))
    header = ["study", "evaluations", "genetic", "seconds", "pymoo NSGA-II", "seconds"]
    table("Share of the true hypervolume, mean of three seeds", header, _hypervolumes(folder))
    table("Modules in series", ["modules", "seconds", "MB"], ([n, *isolated(_series, n)] for n in (50, 100, 200, 500)))
