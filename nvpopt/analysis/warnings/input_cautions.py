"""Input that was read in a way that its author may not expect."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import Any

from ...models.metrics.service import is_timed
from ...models.registry import BUILT_IN, plug_in_columns
from ...problems.problem import SPEND, Problem
from ...study.catalogue.datasheets import DATASHEET_COLUMNS, disagreements
from ...study.catalogue.loading import further_columns
from ...study.catalogue.modules import Catalogue, Module
from ...study.errors import listed
from ...study.files.headers import misspelling
from ...study.files.text import case_twins
from ...study.schema.spec import ROWS

_READ_BY = {
    "deadline": ("deadline_reliability", "mttf"),
    "profile": ("mttf",),
    "run_period": ("mttf", "mission_loss_probability"),
    "mission_time": ("mission_reliability", "final_unacceptable_probability", "mission_loss_probability"),
    "related_faults": ("reliability", "mttf", "service_reliability", "mission_loss_probability"),
}
_FLATTERING = ("cost", "availability")
"""A row that leaves one of these out, where other rows have it, is taken as free or as perfect."""


def filled_cells(table: Catalogue) -> Iterator[tuple[str, Any, list[int]]]:
    """Each column in which a default fills empty cells: its name, the default, and the rows."""
    raw = [row if isinstance(row := table.document.get(keys), dict) else {} for keys in table.keys]
    for column in dict.fromkeys(key for row in raw for key in row):
        field = ROWS[table.kind].model_fields.get(column)
        if field and field.default is not None and not field.is_required():
            absent = None if column in _FLATTERING else ""
            if rows := [
                index
                for index, row in enumerate(raw)
                if row.get(column, absent) is None and column not in table.rows[index].model_fields_set
            ]:
                yield column, field.default, rows


def _column_cautions(table: Catalogue, read: Collection[str]) -> Iterator[str]:
    for column in dict.fromkeys(key for row in table.stated for key in row.model_extra if key not in read):
        meant = misspelling(column, [name for name in DATASHEET_COLUMNS if not any(table.cells(name))])
        yield f"{table.place()}: the column '{column}' is not known, so it is ignored." + (
            f" Did you mean '{meant}'?" if meant else ""
        )
    if "depends_on" in table.unread and any(table.cells("depends_on")):
        yield f"{table.place()}: the column 'depends_on' is ignored, since the study has no 'fixed' parts."
    for column, default, rows in filled_cells(table):
        names = listed([table.rows[row].name for row in rows])
        yield f"{table.place()}: {column} is empty for {names}, so it is {default:g}."
    for index, row in enumerate(table.stated):
        yield from (f"{table.place(index)}: {text}" for text in disagreements(row, table.unread))


def _table_cautions(module: Module, read: Collection[str]) -> Iterator[str]:
    for table in (module.versions, module.hardware):
        yield from _column_cautions(table, read)
    for column in ("hazard_factor", "repair_factor"):
        if rising := [row.name for row in module.versions.rows if getattr(row, column) > 1]:
            place = module.versions.place()
            yield f"{place}: {column} is above 1 for {listed(rising)}: the rate grows with each repair."
    if module.hardware and module.choose.hardware and 0 in module.choose.hardware and len(module.choose.hardware) > 1:
        yield "choose.hardware allows 0 units. A design with no hardware is taken never to lose it."


def _unused_input(problem: Problem) -> Iterator[str]:
    spec, document, metrics = problem.system.spec, problem.study.document, problem.metrics
    if spec.outcomes and spec.versions is not None:
        used = {column for module in problem.system.modules for column in module.outcome_columns()}
        if unused := [name for column, name in enumerate(spec.outcomes.versions) if column not in used]:
            yield f"{spec.outcomes.source}: {listed(unused)} not in the versions table, so the results are ignored."
    have = {measure.name for measure in metrics.available}
    if not any(measure.definition.is_plug_in for measure in metrics.available):
        for key, readers in _READ_BY.items():
            if (
                key in spec.model_fields_set
                and not have & set(readers)
                and not (key == "deadline" and is_timed(problem.system))
            ):
                yield f"{document.place(key)}: '{key}' is unused: the metrics that read it lack other data."
    for name in (SPEND, "reliability", "expected_time", "min_availability", "observed_unreliability"):
        if name not in have:
            missing = metrics.missing(metrics.measure(name))
            if name == SPEND or all(where and "the column" not in what for where, what in missing):
                yield f"{missing[0].place or document.place()}: {name} is not available: it needs {missing[0].text}"


def _structure_cautions(problem: Problem) -> Iterator[str]:
    if problem.study.structure is None:
        return
    arrangement, place = problem.system.arrangement, problem.study.document.place("structure")
    if unplaced := [arrangement.names[block] for block in arrangement.unplaced]:
        yield f"{place}: the structure does not name {listed(unplaced)}, so that is in series with all of it."
    matter = set(arrangement.diagram.blocks.tolist())
    if idle := [name for block, name in enumerate(arrangement.names[: arrangement.modules]) if block not in matter]:
        yield f"{place}: whether the system works never depends on {listed(idle)}. Check the structure."


def _question_cautions(problem: Problem) -> Iterator[str]:
    for name, definition in problem.metrics.registry.items():
        if name in BUILT_IN and definition is not BUILT_IN[name]:
            whose = "a plug-in's metric" if definition.is_plug_in else "the study's resource"
            yield f"{name} is {whose} here, and not the built-in metric of that name. Rename it to have both."
    for criterion in problem.criteria:
        measure, is_objective = criterion.measure, criterion in problem.objectives
        if measure.definition.bound.prices or measure.definition.is_plug_in:
            telling = measure.metric.probability or (is_objective and measure.metric.unit == "cost")
        else:
            telling = True
        if telling and not criterion.natural:
            asked = f"{'minimize' if criterion.sign > 0 else 'maximize'}: {measure.label}"
            yield (
                f"'{criterion.requirement or asked}' asks for a worse design, since {measure.name} is better when "
                f"{'lower' if measure.lower_is_better else 'higher'}. If that is not meant, turn it round."
            )


def input_cautions(problem: Problem) -> Iterator[str]:
    spec, document = problem.system.spec, problem.study.document
    yield from document.notes
    yield from spec.outcomes.notes if spec.outcomes else ()
    names = [module.name for module in problem.system.modules if module.name]
    yield from (f"{document.place()}: the modules {text}" for text in case_twins(names))
    read = further_columns(document) | plug_in_columns() | document.ruled_columns
    yield from _column_cautions(problem.study.fixed, read)
    for module in problem.system.modules:
        yield from _table_cautions(module, read)
    yield from _unused_input(problem)
    yield from _structure_cautions(problem)
    yield from _question_cautions(problem)
