"""What a result should warn of: unused input, sources of failure that a figure leaves out, and easy assumptions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..evaluators.base import Array
from ..study.catalogues import ROWS
from ..study.tables import case_twins, column_key
from . import layout
from .metric import SOURCES
from .model import Measure, Model
from .part import Part

_READ_BY = {
    "deadline": ("deadline_reliability", "mttf"),
    "profile": ("mttf",),
    "run_period": ("mttf",),
    "mission_time": ("mission_reliability", "final_unacceptable_probability"),
    "related_faults": ("reliability", "mttf"),
}


def _listed(words: Sequence[str], most: int = 9) -> str:
    words = [*words[: most - 1], f"{len(words) - most + 1} more"] if len(words) > most else words
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def input_cautions(model: Model) -> Iterator[str]:
    """Input that was read in a way that its author may not expect."""
    spec, document = model.spec, model.study._document
    yield from document.notes
    yield from spec.outcomes.notes if spec.outcomes else ()
    modules = [module.name for module in model.shared.modules if module.name]
    yield from (f"{document.place()}: the modules {text}" for text in case_twins(modules))
    needs = {need for entry in model.registry.values() for need in entry.metric.needs}
    read = {column_key(name) for name in spec.resources} | {column_key(need.partition(".")[2]) for need in needs}
    for module in model.shared.modules:
        for table in (module.versions, module.hardware):
            for column in dict.fromkeys(key for row in table.rows for key in row.model_extra if key not in read):
                yield f"{table.place()}: the column '{column}' is not known, so it is ignored."
            raw = [document.get(keys) for keys in table.keys]
            for column, field in ROWS[table.kind].model_fields.items():
                blank = [
                    name
                    for name, row in zip(table.names, raw, strict=True)
                    if isinstance(row, dict) and row.get(column, "") is None
                ]
                if blank and field.default is not None:
                    yield f"{table.place()}: {column} is empty for {_listed(blank)}, so it is {field.default:g}."
        for column in ("hazard_factor", "repair_factor"):
            if rising := [row.name for row in module.versions.rows if getattr(row, column) > 1]:
                place = module.versions.place()
                yield f"{place}: {column} is above 1 for {_listed(rising)}: the rate grows with each repair."
        if (
            module.choose.hardware
            and 0 in module.choose.hardware
            and len(module.choose.hardware) > 1
            and module.hardware
        ):
            yield "choose.hardware allows 0 units. A design with no hardware is taken never to lose it."
    if spec.outcomes and spec.versions is not None:
        used = {column for module in model.shared.modules for column in module.outcome_columns()}
        if unused := [name for column, name in enumerate(spec.outcomes.versions) if column not in used]:
            yield f"{spec.outcomes.source}: {_listed(unused)} not in the versions table, so the results are ignored."
    have = {measure.name for measure in model.available}
    if not any(measure.group == "plug-in" for measure in model.available):
        for key, readers in _READ_BY.items():
            if key in spec.model_fields_set and not have & set(readers):
                yield f"{document.place(key)}: '{key}' is unused: the metrics that read it lack other data."
    for name in ("total_cost", "reliability", "expected_time", "min_availability", "observed_unreliability"):
        metric = model.registry[name].metric
        if name not in have:
            missing = model.missing(Measure(name, name, metric, ""))
            if name == "total_cost" or all(where and "the column" not in what for where, what in missing):
                yield f"{missing[0][0] or document.place()}: {name} is not available: it needs {missing[0][1]}"


def _stated(part: Part) -> set[str]:
    spec, versions, hardware = part.spec, part.module.versions, part.module.hardware
    found = {
        "independent": any(row.failure_probability or row.reliability not in (None, 1) for row in versions.rows),
        "hazard": any(versions.cells("hazard_rate")),
        "profile": spec.profile is not None,
        "units": any(cell < 1 for cell in hardware.cells("availability")),
        "lanes": any(hardware.cells("failure_rate")) or any(hardware.cells("transient_probability")),
        "outcomes": spec.outcomes is not None,
        **dict(spec.related_faults),
    }
    return {source for source, stated in found.items() if stated}


def left_out(model: Model, measures: Sequence[Measure]) -> Iterator[str]:
    """The sources of failure that the study states and these measures ignore."""
    stated = [_stated(part) for part in model.parts]
    groups: dict[tuple[str, ...], list[str]] = {}
    for measure in measures:
        present = set().union(*stated) if measure.module is None else stated[measure.module]
        charged = measure.label in ("total_cost", "downtime_cost") and model.spec.costs.downtime
        ignores = model.registry["downtime"].metric.ignores if charged else measure.metric.ignores
        if ignored := tuple(SOURCES[source] for source in ignores if source in present):
            groups.setdefault(ignored, []).append("downtime_cost" if charged else measure.label)
    for ignored, labels in groups.items():
        labels = list(dict.fromkeys(labels))
        yield f"{_listed(labels)} {'leaves' if len(labels) == 1 else 'leave'} out {_listed(ignored)}."


def assumptions(model: Model, designs: Array, measures: Sequence[Measure], optimised: bool) -> Iterator[str]:
    """Assumptions that these designs lean on. If they were `optimised`, the search may have profited."""
    groups = {measure.group for measure in measures}
    for part, span in zip(model.parts, layout.spans(model.shared.modules), strict=True):
        counts, _, units, votes = layout.columns(part.module, designs[:, span])
        if groups & {"vote", "execution time", "observed"} and (2 * votes <= counts.sum(axis=1)).any():
            yield "A vote of m ≤ n/2 presumes that wrong answers are recognised, as by an acceptance test."
        for table, used in ((part.module.versions, counts), (part.module.hardware, units)):
            most = used.max(axis=0, initial=0)
            if table.kind == "versions" and (over := np.flatnonzero(most > table.cells("max_count"))).size:
                names = _listed([table.names[row] for row in over])
                yield f"A design uses more of {names} than max_count. Copies are taken to fail independently."
        if "mission" in groups and part.spec.profile and part.spec.deadline:
            used = counts.any(axis=0)
            worse = ~part.mission.voting_helps()[0][used].all(axis=0) & (part.mission.weights > 0)
            for row in np.flatnonzero(worse):
                label = part.spec.profile[row].name or row + 1
                yield (
                    f"In run category {label} a version succeeds at most half of the time, "
                    "so more such versions make things worse there."
                )
    if optimised and model.spec.related_faults.pair and groups & {"vote", "execution time", "lanes"}:
        yield "A pair fault vanishes with either partner, which favours designs with few versions."
