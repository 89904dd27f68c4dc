"""Input that was read in a way that its author may not expect."""

from __future__ import annotations

from collections.abc import Iterator

from ...models.registry import BUILT_IN
from ...problems.problem import SPEND, Problem
from ...study.account import Understood
from ...study.catalogue.datasheets import disagreements
from ...study.catalogue.modules import Catalogue, Module
from ...study.errors import listed
from .account import input_notes
from .empty_cells import filled_cells


def _column_cautions(table: Catalogue) -> Iterator[str]:
    if "depends_on" in table.unread and any(table.cells("depends_on")):
        yield f"{table.place()}: the column 'depends_on' is ignored, since the study has no 'fixed' parts."
    for column, default, rows in filled_cells(table):
        names = listed([table.rows[row].name for row in rows])
        yield f"{table.place()}: {column} is empty for {names}, so it is {default:g}."
    for index, row in enumerate(table.stated):
        yield from (f"{table.place(index)}: {text}" for text in disagreements(row, table.unread))


def _table_cautions(module: Module) -> Iterator[str]:
    for table in (module.versions, module.hardware):
        yield from _column_cautions(table)
    for column in ("hazard_factor", "repair_factor"):
        if rising := [row.name for row in module.versions.rows if getattr(row, column) > 1]:
            place = module.versions.place()
            yield f"{place}: {column} is above 1 for {listed(rising)}: the rate grows with each repair."
    if module.hardware and module.choose.hardware and 0 in module.choose.hardware and len(module.choose.hardware) > 1:
        yield "choose.hardware allows 0 units. A design with no hardware is taken never to lose it."
    if any(module.hardware.cells("common_cause_group")) or any(module.hardware.cells("ccf_group")):
        yield f"{module.hardware.place()}: only versions can be in a group. Tie units with depends_on."


def _unavailable_metrics(problem: Problem) -> Iterator[str]:
    document, metrics = problem.study.document, problem.metrics
    have = {measure.name for measure in metrics.available}
    for name, definition in metrics.registry.items():
        if definition.presentation.missed_if_absent and name == definition.metric.name and name not in have:
            missing = metrics.missing(metrics.measure(name))
            if name == SPEND or all(where and "the column" not in what for where, what in missing):
                yield f"{missing[0].place or document.place()}: {name} is not available: it needs {missing[0].text}"


def _structure_cautions(problem: Problem) -> Iterator[str]:
    if problem.study.structure is None:
        return
    arrangement, place = problem.system.arrangement, problem.study.document.place("structure")
    if unplaced := [arrangement.names[block] for block in arrangement.unplaced]:
        yield f"{place}: the structure does not name {listed(unplaced)}, so that is in series with all of it."
    if problem.system.is_bare_tree:  # Its one module only stands in for a choice.
        return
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
    """All that is unread or doubtful, whatever the question is."""
    yield from (note for note in input_notes(problem) if not isinstance(note, Understood))
    yield from _column_cautions(problem.study.fixed)
    for module in problem.system.modules:
        yield from _table_cautions(module)
    yield from _unavailable_metrics(problem)
    yield from _structure_cautions(problem)
    yield from _question_cautions(problem)
