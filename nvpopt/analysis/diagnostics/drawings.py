"""What a report draws about some designs, beyond their records. It is saved as details.json."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ... import clock
from ...answers.finding import cofailure_matrix
from ...answers.records import Data
from ...evaluators.base import Array
from ...problems.designs.layout import decode
from ...problems.problem import Problem
from ...study.catalogue.modules import Catalogue
from ..recorded.ensembles import same_wrong_answers, single_versions
from .capacity import capacity_details
from .curves import curves_of

_MOST_STEPS = 600
"""A chart is about so many pixels wide."""
_MOST_MODULES = 8
"""The report draws the copies of no more."""


def _thinned(values: Array) -> Array:
    """The lowest and the highest point of each stretch, so that no peak is lost."""
    kept = [0, len(values) - 1]
    for stretch in np.array_split(np.arange(len(values)), _MOST_STEPS // 2):
        kept.append(stretch[values[stretch].argmin()])
        kept.append(stretch[values[stretch].argmax()])
    return np.unique(kept)


def _tied_rows(table: Catalogue) -> Data:
    """The rows that fail together with others, by a common cause or by a part that they depend on."""
    cells = zip(table.names, table.datasheet("common_cause"), table.datasheet("depends_on"), strict=True)
    return {
        name: {"common_cause": float(beta or 0), "depends_on": needed or []}
        for name, beta, needed in cells
        if beta or needed
    }


def _ties(problem: Problem) -> Data:
    """For the diagram: the fixed parts in series, and the tied rows by module and table."""
    fixed = problem.system.fixed
    rows = {
        module.name or "": {table.kind: _tied_rows(table) for table in (module.versions, module.hardware)}
        for module in problem.system.modules[:_MOST_MODULES]
    }
    return {"in_series": [fixed.table.names[row] for row in np.flatnonzero(fixed.in_series)], "rows": rows}


def _curves_to_draw(problem: Problem, designs: Array, names: Sequence[str]) -> Iterator[Data]:
    for curve in curves_of(problem, designs, names, lenient=True):
        if len(curve["time"]) > _MOST_STEPS:
            kept = _thinned(curve["complement"])
            curve |= {key: curve[key][kept] for key in ("time", "value", "complement")}
            curve["thinned"] = True
        yield curve


def _structure(problem: Problem) -> Data:
    structure, arrangement = problem.study.structure, problem.system.arrangement
    assert structure is not None
    return {
        "gates": structure.gates,
        "links": structure.links,
        "ends": structure.ends,
        "steps": structure.steps_from(structure.ends[0]) if structure.links else {},
        "in_series": [arrangement.names[block] for block in arrangement.unplaced],
    }


def _recorded_tests(problem: Problem, designs: Array) -> Data:
    """Which versions err together, with those of the designs first; and each version on its own."""
    outcomes, modules = problem.system.spec.outcomes, problem.system.modules
    used: list[str] = []
    for design in decode(modules, designs):
        for module in design.get("modules", {"": design}).values():
            used += module["versions"]
    cofailures = cofailure_matrix(outcomes.versions, outcomes.together(), used)
    singles = single_versions(problem)
    if not singles:
        return {"cofailures": cofailures}
    shown = [name for name in cofailures["versions"] if name in modules[0].versions.names]
    same_wrong = {"versions": shown, "counts": same_wrong_answers(problem, shown), "of": len(singles)}
    return {"cofailures": cofailures, "same_wrong": same_wrong, "singles": singles}


def diagram_details(problem: Problem) -> Data:
    """What the diagram of any design shows besides the design."""
    details: Data = {}
    has_common_cause = any(betas.any() for subsystem in problem.subsystems for betas in subsystem.betas.values())
    if len(problem.system.fixed) or has_common_cause:
        details["ties"] = _ties(problem)
    if problem.study.structure:
        details["structure"] = _structure(problem)
    return details


def drawings(problem: Problem, designs: Array, names: Sequence[str]) -> Data:
    """What the report draws about these designs."""
    system = problem.system
    details: Data = {"curves": list(_curves_to_draw(problem, designs, names)), "deadline": system.spec.deadline}
    details |= capacity_details(problem, designs, names)
    if clock.seconds_left() <= 0:
        details["curves_cut_short"] = True
    details |= diagram_details(problem)
    if system.spec.outcomes:
        details |= _recorded_tests(problem, designs)
    return details
