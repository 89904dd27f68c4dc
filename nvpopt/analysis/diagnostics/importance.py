"""Birnbaum importance: the failure probability with one part certain to fail, less that with it certain to work."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...answers.records import Data, Importance
from ...answers.scores import Scores
from ...evaluators.base import OutOfReach
from ...models.metrics.service import run_sources, varies_in_time
from ...models.registry import problem_of
from ...problems.designs.layout import decode
from ...problems.problem import Problem
from ...running.runner import Runner
from ...study.catalogue.loading import plain_tree
from ...study.catalogue.modules import Catalogue
from ...study.document import Document, Keys
from ...study.errors import Place
from ...study.study import checked_study
from ..designs import named

# Each metric, and the share of it below which a difference is lost in rounding.
_METRICS = {
    "unreliability": 1e-11,
    "deadline_unreliability": 1e-11,
    "mean_unavailability": 1e-8,
    "service_unreliability": 1e-8,
    "run_failure_probability": 1e-8,
    "initial_unacceptable_probability": 1e-11,
}
_CLONE = "\N{BALLOT BOX} forced"


def _cells(table: Catalogue, index: int) -> Data:
    """A row as the models read it."""
    row = table.rows[index]
    read = row.model_fields_set & set(type(row).model_fields) - {
        "module",
        "mtbf",
        "mttr",
        "dangerous_rate",
        "diagnostic_coverage",
    } - (table.unread & {"common_cause", "depends_on"})
    return {key: getattr(row, key) for key in sorted(read)}


def _reduced(problem: Problem, design: Data) -> tuple[Data, dict[str, Data]]:
    """The study with only the rows that the design uses, each module in its own tables; and the design for that."""
    spec = problem.system.spec
    keys = spec.model_dump(include={"horizon", "deadline", "related_faults", "lanes"}, exclude_unset=True)
    keys |= {key: problem.system.study.document.get((key,)) for key in ("profile", "time_unit")}
    fixed = problem.system.fixed
    in_use = problem.metrics.batch(named(problem.study, design)[0]).fixed_in_use[0] | fixed.always
    keys["fixed"] = [_cells(fixed.table, row) for row in np.flatnonzero(in_use).tolist()] or None
    keys["structure"] = problem.study.document.get(("structure",))
    parts = design.get("modules") or {"system": design}
    keys["modules"] = []
    for (name, chosen), subsystem in zip(parts.items(), problem.system.subsystems, strict=True):
        entry: Data = {"name": name}
        for table in (subsystem.module.versions, subsystem.module.hardware):
            rows = []
            for index, row in enumerate(table.rows):
                if row.name in chosen[table.kind]:
                    rows.append(_cells(table, index))
                    if (
                        table.kind == "versions"
                        and row.reliability is None
                        and np.isfinite(subsystem.versions.bad[index])
                    ):
                        rows[-1]["failure_probability"] = float(subsystem.versions.bad[index])
            entry[table.kind] = rows or None
        keys["modules"].append(entry)
    return keys, parts


def _forced(row: Data, kind: str, works: bool, horizon: float | None) -> Data:
    if kind == "hardware":
        return row | {"name": _CLONE, "availability": int(works), "transient_probability": 0}
    forced: Data = {"name": _CLONE, "reliability": int(works), "failure_probability": None}
    forced["time_scale"] = 1e-60 if works else 1e60  # One that is late never finishes.
    if horizon is None:
        return row | forced  # No figure counts outages, and none could without a horizon.
    # A version that is down for good fails at once and is never repaired.
    outages = {"faults": int(not works), "hazard_rate": 1e13 / horizon, "repair_rate": 0}
    outages |= {key: 0 for key in ("hidden_rate", "spurious_rate") if row.get(key)}
    return row | forced | outages


def _figure(problem: Problem, design: Data, label: str) -> float:
    measure = problem.metrics.find(label)
    return float(problem.values(named(problem.study, design)[0], [measure])[measure.label][0])


def _importance(
    shared: tuple[Data, dict[str, Data], list[list[str]], dict[Keys, Any]], item: list[Any]
) -> dict[str, float | None]:
    (keys, parts, labels, read), (index, kind, name) = shared, item
    entry = keys["modules"][index]
    row, own = next(row for row in entry[kind] if row["name"] == name), parts[entry["name"]]
    counts = {other: n - (other == name) for other, n in own[kind].items()} | {_CLONE: 1}
    levels = own["maintenance"] | ({_CLONE: 1} if kind == "versions" else {})
    levels = {other: k for other, k in levels.items() if kind == "hardware" or counts[other]}
    design = {"modules": parts | {entry["name"]: own | {kind: counts, "maintenance": levels}}}
    modules, problems = list(keys["modules"]), []
    for works in (False, True):
        modules[index] = entry | {kind: [*entry[kind], _forced(row, kind, works, keys.get("horizon"))]}
        problems.append(
            problem_of(
                checked_study(
                    Document(plain_tree(keys | {"modules": modules}), {(): Place("study")}, tables_read=dict(read))
                )
            )
        )
    found: dict[str, float | None] = {}
    for label in labels[index]:
        metric = label.rpartition(".")[2]
        if kind == "versions" or metric != "run_failure_probability":
            try:
                down, up = (_figure(each, design, label) for each in problems)
            except (OutOfReach, ValueError):
                continue
            if np.isfinite(down):
                found[label] = down - up if abs(down - up) >= _METRICS[metric] * down else None
    return found


def _lane_units(problem: Problem, row: Data, module: int, design: Data) -> Iterator[Data]:
    """A lane's unit and its version are in series, so their importances are in the ratio of their reliabilities."""
    subsystem, (unit,) = problem.system.subsystems[module], design["hardware"]
    hardware, metric = (
        subsystem.module.hardware.rows[subsystem.module.hardware.names.index(unit)],
        row["metric"].rpartition(".")[2],
    )
    works = {
        "unreliability": hardware.availability,
        "initial_unacceptable_probability": 1 - hardware.transient_probability,
    }
    if works.get(metric) and row["importance"] is not None:
        ratio = subsystem.versions.good[subsystem.module.versions.names.index(row["part"])] / float(works[metric])
        yield row | {
            "table": "hardware",
            "part": f"{unit} under {row['part']}",
            "importance": row["importance"] * ratio,
        }


def birnbaum(scores: Scores, runner: Runner) -> list[Importance]:
    """The importance of one copy of each version and unit, for each model's failure probability."""
    problem, design, system = scores.problem, scores.designs, scores.problem.system
    keys, parts = _reduced(problem, decode(system.modules, design)[0])
    single = not system.is_composite
    measures = [
        m for m in problem.metrics.available if m.name in _METRICS and (m.module is None or m.metric.across == "none")
    ]
    if len(run_sources(system)) + varies_in_time(system) < 2:  # a narrower figure says the same
        measures = [measure for measure in measures if measure.name != "service_unreliability"]
    # A design with no hardware unit has no execution time, so nothing is important to it.
    measures = [measure for measure in measures if not np.isnan(scores.values[measure.label][0])]
    labels = [
        [m.label for m in measures if m.module is None or (m.module == i and not single)] for i in range(len(parts))
    ]
    kinds = ["versions"] if system.spec.lanes else ["versions", "hardware"]
    items: list[list[Any]] = [
        [i, kind, name] for i, own in enumerate(parts.values()) if labels[i] for kind in kinds for name in own[kind]
    ]
    rows = []
    for (index, kind, name), found in zip(
        items,
        runner.map(
            "parts",
            _importance,
            (keys, parts, labels, problem.study.document.tables_read),
            items,
            given=[design, labels],
        ),
        strict=False,
    ):
        for label, value in found.items():
            module = system.subsystems[index].module.name
            rows.append({"metric": label, "module": module, "table": kind, "part": name, "importance": value})
            if system.spec.lanes:
                rows += _lane_units(problem, rows[-1], index, list(parts.values())[index])
    order = list(dict.fromkeys(row["metric"] for row in rows))
    rows.sort(key=lambda row: (order.index(row["metric"]), -(row["importance"] or 0.0)))
    return [Importance(**row) for row in rows]
