"""Where a design fails: how much of each whole-system figure would go if one source, or one part, never failed."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ... import clock
from ...answers.records import Causes
from ...answers.scores import Scores
from ...evaluators.base import Array, Chance, OutOfReach
from ...models.metrics.service import is_timed
from ...problems.metrics.batch import Batch
from ...problems.metrics.definition import Measure
from ...problems.metrics.measures import Measures, value_of
from ...study.schema.spec import Related
from ..variants import Change, with_cells
from .safety import add_safety
from .weak_spots import add_weak_spots

_MOST_DESIGNS, _MOST_PARTS = 20, 100
_MOST_NODES = 500_000
_ZERO, _ONE = Decimal(0), Decimal(1)
_FLAWLESS: dict[str, dict[str, Any]] = {
    "outages": {"hazard_rate": 0.0},
    "hidden failures": {"hidden_rate": 0.0},
    "wrong runs": {"failure_probability": _ZERO, "reliability": None},
    "profile": {"time_scale": 1e-60, "failure_scale": 1e-60},
    "hardware faults": {"availability": _ONE, "failure_rate": 0.0},
    "transients": {"transient_probability": _ZERO},
}
_SOURCES_OF = {
    "versions": ("outages", "hidden failures", "wrong runs", "profile"),
    "hardware": ("hardware faults", "transients"),
    "fixed": ("outages", "hidden failures", "wrong runs"),
}


class _Spared(NamedTuple):
    group: str
    name: str
    change: Change
    keys: dict[str, Any] = {}  # noqa: RUF012


def _flawless(table: str) -> dict[str, Any]:
    cells = {key: value for source in _SOURCES_OF[table] for key, value in _FLAWLESS[source].items()}
    return cells | {"availability": _ONE} if table == "fixed" else cells


def _in_table(wanted: str, cells: dict[str, Any], module: str | None, table: str, row: Any) -> dict[str, Any]:
    return cells if table in wanted else {}


def _in_row(wanted: tuple[str | None, str, str], module: str | None, table: str, row: Any) -> dict[str, Any]:
    return _flawless(table) if (module, table, row.name) == wanted else {}


def _sources(whole: Batch) -> Iterator[_Spared]:
    system, subsystems = whole.system, whole.subsystems
    tables = {
        "versions": [row for own in subsystems for row in own.module.versions.rows],
        "hardware": [row for own in subsystems for row in own.module.hardware.rows],
    }
    stated = {
        "outages": any(row.hazard_rate for row in tables["versions"]),
        "hidden failures": any(row.hidden_rate for row in tables["versions"]),
        "wrong runs": any(np.nan_to_num(own.versions.bad).any() for own in subsystems),
        "hardware faults": any(row.failure_rate or row.availability < 1 for row in tables["hardware"]),
        "transients": any(row.transient_probability for row in tables["hardware"]),
    }
    for table in tables:
        yield from (
            _Spared("sources", name, partial(_in_table, table, _FLAWLESS[name]))
            for name in _SOURCES_OF[table]
            if stated.get(name)
        )
    nothing = partial(_in_table, "", {})
    if system.spec.profile:
        yield _Spared("sources", "profile", nothing, {"profile": None})
    if is_timed(system):
        yield _Spared("sources", "deadline", partial(_in_table, "versions", {"complexity": None}))
    if any(vars(system.related).values()):
        yield _Spared("sources", "related faults", nothing, {"related_faults": Related()})
    if any(betas.any() for own in subsystems for betas in own.betas.values()):
        yield _Spared("sources", "common cause", partial(_in_table, "versions hardware", {"common_cause": None}))
    if len(system.fixed):
        yield _Spared("sources", "fixed parts", partial(_in_table, "fixed", _flawless("fixed")))


def _parts(whole: Batch) -> Iterator[_Spared]:
    """Those that any of the designs uses."""
    fixed, seen = whole.system.fixed, set[str]()
    rows: list[tuple[str | None, str, str]] = []
    for batch in whole.modules:
        module = batch.subsystem.module
        for table, counts in ((module.versions, batch.columns.versions), (module.hardware, batch.columns.hardware)):
            rows += [(module.name, table.kind, table.rows[row].name) for row in np.flatnonzero(counts.any(axis=0))]
    rows += [
        (None, "fixed", fixed.table.rows[row].name)
        for row in np.flatnonzero(whole.fixed_in_use.any(axis=0) | fixed.always)
    ]
    affordable = len(rows) <= _MOST_PARTS and len(rows) * len(whole.system.arrangement.diagram) <= _MOST_NODES
    for module_name, kind, name in rows if affordable else ():
        label = f"{module_name}.{name}" if module_name else name
        yield _Spared(
            "parts", f"{label} ({kind})" if label in seen else label, partial(_in_row, (module_name, kind, name))
        )
        seen.add(label)


def failure_figures(metrics: Measures, designs: Array, measures: list[Measure]) -> Array:
    """Measures × designs. Of a probability it is the bad side."""
    own = [metrics.measure(measure.name, measure.module) for measure in measures]
    batch = metrics.batch(designs, own)
    return np.array([value.bad if isinstance(value := value_of(batch, each), Chance) else value for each in own])


def whole_measures(scores: Scores) -> list[Measure]:
    """The system's or, where it has none, each module's."""
    return [
        measure
        for measure in scores.problem.metrics.available
        if measure.presentation.all_sources
        and measure.name == measure.definition.failure_name
        and (measure.module is None or measure.name not in scores.values)
    ]


def _explain(scores: Scores) -> None:
    if not len(designs := scores.designs[:_MOST_DESIGNS]):
        return
    measures = [each for each in whole_measures(scores) if (scores.values[each.label][: len(designs)] > 0).any()]
    if not measures or len(scores.problem.subsystems) > _MOST_PARTS:
        return
    whole, figures = (
        scores.problem.metrics.batch(designs),
        np.array([scores.values[each.label][: len(designs)] for each in measures]),
    )
    shares: dict[str, dict[str, Array]] = {"sources": {}, "parts": {}}
    for group, name, change, keys in [*_sources(whole), *_parts(whole)]:
        clock.check()
        with np.errstate(divide="ignore", invalid="ignore"):
            shares[group][name] = (
                1 - failure_figures(with_cells(scores.problem, change, **keys), designs, measures) / figures
            )

    def ranked(group: str, place: tuple[int, int]) -> dict[str, float]:
        own = [(name, float(each[place])) for name, each in shares[group].items() if abs(each[place]) > 1e-9]
        return dict(sorted(own, key=lambda item: -item[1]))

    for row in range(len(designs)):
        scores.extras[row].causes = {
            measure.label: Causes(sources=ranked("sources", (number, row)), parts=ranked("parts", (number, row)))
            for number, measure in enumerate(measures)
            if figures[number, row] > 0
        } or None


_ADDITIONS: dict[str, Callable[[Scores], None]] = {
    "the shares of the safety function": partial(add_safety, most_designs=_MOST_DESIGNS),
    "the weak spots of the structure": partial(add_weak_spots, most_designs=_MOST_DESIGNS),
    "the causes of failure": _explain,
}


def add_causes(scores: Scores) -> None:
    """Add to the first designs where they fail."""
    for add in _ADDITIONS.values():
        with suppress(OutOfReach):
            add(scores)


def add_causes_in_time(scores: Scores) -> list[str]:
    """The same, as far as the time limit and Ctrl-C allow. Returns a warning that names what is left out."""
    warnings = []
    for what, add in _ADDITIONS.items():
        try:
            with suppress(OutOfReach):
                add(scores)
        except clock.STOPS as stop:
            clock.cancel()
            warnings.append(
                f"{clock.in_words(stop)}, so {what} are left out for some or all designs. 'nvpopt evaluate' gives them."
            )
    return warnings
