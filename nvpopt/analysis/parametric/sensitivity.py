"""How a design's objective and requirements respond to each input."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from decimal import Decimal
from functools import partial
from itertools import compress
from math import exp
from typing import Any, NamedTuple

import numpy as np

from ...answers.as_json import to_data
from ...answers.commands import Sensitivity, objectives_of
from ...answers.finding import Finding, described
from ...answers.records import Data, DesignEntry, Elasticity
from ...answers.scores import Entries, Scores
from ...evaluators.base import Array, Chance, OutOfReach
from ...models.registry import plug_in_columns, problem_of
from ...problems.metrics.definition import Measure
from ...problems.metrics.measures import value_of
from ...problems.metrics.metric import shown_side
from ...problems.problem import Problem
from ...running.runner import Runner
from ...study.catalogue.columns import further_columns
from ...study.catalogue.modules import Catalogue, Module
from ...study.errors import InputError
from ...study.paths import quoted
from ...study.schema.laws import Law
from ...study.study import CheckedStudy, changed
from ..designs import Designs, named
from ..diagnostics import importance
from ..diagnostics.drawings import drawings
from ..solve import prices, solving
from ..warnings.cautions import cautions_for

_STEP = 5e-4
"""Of the central difference, in the logarithm of the input. A smaller one would show the error of quadrature."""
_SWING = 0.1
"""The change of each input in the tornado chart."""


class Input(NamedTuple):
    """A number of the study. A probability is a Decimal, and a count an int."""

    path: str
    value: Any

    @property
    def flipped(self) -> bool:
        return isinstance(self.value, Decimal) and self.value > 0.5

    def scaled(self, factor: float) -> Any:
        """The value with its small side multiplied."""
        if isinstance(self.value, int):
            step = max(1, round(self.value * abs(factor - 1)))
            return self.value + step if factor > 1 else self.value - step
        if self.flipped:
            return 1 - (1 - self.value) * Decimal(factor)
        if isinstance(self.value, Decimal):
            return self.value * Decimal(factor)
        if isinstance(self.value, list):
            return [sample * factor for sample in self.value]
        return self.value * factor


def _numbers(prefix: str, section: Any) -> Iterator[Input]:
    for key, value in section:
        if isinstance(value, Law):
            yield from _numbers(f"{prefix}{key}.", value.parameters.items())
        elif key == "samples" and isinstance(value, list):
            yield Input(prefix + key, value)
        elif isinstance(value, Decimal):
            if 0 < value < 1 and key != "confidence":
                yield Input(prefix + key, value)
        elif value and (isinstance(value, float) or key == "faults"):
            yield Input(prefix + key, value)


def _inputs_of_system(problem: Problem, design: Array) -> Iterator[Input]:
    spec = problem.system.spec
    yield from _numbers("", spec)
    yield from _numbers("costs.", spec.costs)
    yield from _numbers("related_faults.", spec.related_faults)
    yield from _numbers("lanes.", spec.lanes or ())
    for number, category in enumerate(spec.profile or [], 1):
        yield from _numbers(f"profile.{number}.", category)
    if isinstance(spec.demand, list):  # no probability of a level can move alone
        for number, level in enumerate(spec.demand, 1):
            yield from _numbers(f"demand.{number}.", [("level", level.level)])

    in_use = problem.metrics.batch(design).fixed_in_use[0] | problem.system.fixed.always
    for part in compress(spec.fixed or [], in_use):
        yield from _numbers(f"fixed.{quoted(part.name)}.", part)


def _inputs_of_rows(module: Module, table: Catalogue, counts: Array, further: Collection[str]) -> Iterator[Input]:
    """Of the rows that have a count. The `further` columns are those that resources and plug-ins read."""
    for index in np.flatnonzero(counts).tolist():
        row = table.stated[index]
        stated_under = table.keys[index][0]
        if stated_under == "outcomes":  # such a row has no cells that a path could name
            continue
        cells = dict(iter(row))
        for column in row.model_extra:
            if column in further:
                cells[column] = float(np.nan_to_num(table.column(column)[index]))

        prefix = f"{table.kind}.{quoted(row.name)}."
        if row.module or stated_under == "modules":
            prefix = f"modules.{quoted(module.name or '')}.{prefix}"
        yield from _numbers(prefix, cells.items())


def inputs_of(problem: Problem, design: Array) -> list[Input]:
    """Every number that is not 0 and could bear on the design. Rows that it does not use cannot."""
    inputs = list(_inputs_of_system(problem, design))
    further = further_columns(problem.study.document) | plug_in_columns()
    for batch in problem.metrics.batch(design, []).modules:
        module = batch.subsystem.module
        inputs += _inputs_of_rows(module, module.versions, batch.columns.versions[0], further)
        inputs += _inputs_of_rows(module, module.hardware, batch.columns.hardware[0], further)
    by_path = {varied.path: varied for varied in inputs}
    return list(by_path.values())


def _figures(problem: Problem, design: Array, measures: list[Measure]) -> Array:
    """Measures × (the value, and 1 − value for a probability)."""
    batch = problem.metrics.batch(design, measures)
    figures = []
    for measure in measures:
        value = value_of(batch, measure)
        complement = Chance(value.bad, value.good) if isinstance(value, Chance) else value
        figures.append([shown_side(measure.metric, measure.name, side)[0] for side in (value, complement)])
    return np.array(figures)


def _responses(shared: tuple[CheckedStudy, Array, list[Measure], list[Input]], index: int) -> list[Any]:
    """The figures at a small step down and up, and at the swing down and up. An invalid study gives NaN."""
    study, design, measures, inputs = shared
    varied = inputs[index]
    responses = []
    for factor in (exp(-_STEP), exp(_STEP), 1 - _SWING, 1 + _SWING):
        try:
            moved = problem_of(changed(study, {varied.path: varied.scaled(factor)}, ""))
            figures = _figures(moved, design, measures)
        except (InputError, OutOfReach):
            figures = np.full((len(measures), 2), np.nan)
        responses.append(figures.tolist())
    return responses


def _row(measure: Measure, varied: Input, base: Array, moved: Array) -> Elasticity:
    """`base` has the figure and its complement, and `moved` has both for each of the four changes of the input.

    A probability near 1 hardly moves, so differences are taken on the small side of both the figure and the input.
    """
    is_complemented = bool(measure.metric.probability and base[1] < base[0])
    side = int(is_complemented)
    figure = base[side]
    step_down, step_up, swing_down, swing_up = moved[:, side]
    step = 1 / varied.value if isinstance(varied.value, int) else _STEP
    with np.errstate(all="ignore"):
        slopes = np.array([figure - step_down, step_up - figure]) / figure / step
        swings = np.array([swing_down, swing_up]) / figure - 1

    # At the end of an input's range only one side is a valid study.
    slopes = slopes[np.isfinite(slopes)]
    slope = float(slopes.mean()) if len(slopes) else np.nan
    if abs(slope) < 1e-9:  # rounding
        slope = 0.0

    # Back to the figure and the input as they are named: d ln p = −(1 − p) / p · d ln(1 − p).
    elasticity = slope
    if is_complemented:
        elasticity *= -base[1] / base[0]
    if varied.flipped:
        elasticity *= -float(varied.value / (1 - varied.value))

    has_kink = len(slopes) == 2 and abs(slopes[1] - slopes[0]) > 0.2 * np.abs(slopes).max() + 1e-3
    has_step = slope == 0 and np.nan_to_num(np.abs(swings)).max() > 1e-6
    return Elasticity(
        metric=measure.label,
        input=varied.path,
        value=None if isinstance(varied.value, list) else float(varied.value),
        elasticity=elasticity + 0.0,  # never −0.0
        small_side_elasticity=slope,
        metric_complemented=is_complemented,
        input_complemented=varied.flipped,
        change_at_minus_10=swings[0],
        change_at_plus_10=swings[1],
        smooth=isinstance(varied.value, int) or not (has_kink or has_step),
    )


def _weight(row: Elasticity) -> float:
    """Where the response has steps, the swing says more than the slope."""
    if row.smooth:
        return abs(row.small_side_elasticity or 0.0)
    return max(abs(row.change_at_minus_10 or 0.0), abs(row.change_at_plus_10 or 0.0)) / _SWING


def _headlines(problem: Problem) -> list[Measure]:
    """What is reported for a study that asks for nothing: the system's main chances of failure."""
    return [
        measure
        for measure in problem.metrics.available
        if measure.presentation.headline and measure.label == measure.definition.failure_name
    ]


def sensitivity(problem: Problem, chosen: Designs, runner: Runner) -> Finding:
    study = problem.study
    posed = problem.with_objective()
    is_named = chosen is not None or (not problem.criteria and len(study.spec.designs) == 1)
    warnings: list[str] = []
    if is_named:
        design, names = named(study, chosen)
    else:
        design, names, warnings = solving.optimum(problem, runner)
    if len(names) != 1:
        raise InputError("sensitivity looks at one design. Name one.")
    scores = Scores(posed, design, names)
    asked = dict.fromkeys(criterion.measure for criterion in posed.criteria)
    measures = [measure for measure in asked if measure.label in scores.values]
    if not problem.criteria:
        measures += _headlines(problem)

    inputs = inputs_of(problem, design)
    base = _figures(problem, design, measures)
    shared = study, design, measures, inputs
    given = design, [measure.label for measure in measures]
    moved = runner.map("inputs", _responses, shared, range(len(inputs)), needed=1, given=given)

    rows: list[Elasticity] = []
    for column, measure in enumerate(measures):
        if not np.isfinite(base[column]).all() or not base[column].all():
            warnings.append(f"{measure.label} is {base[column, 0]:g} for this design, so it has no elasticity.")
            continue
        responses = zip(inputs, moved, strict=False)  # a run that was stopped has fewer
        of_measure = [
            _row(measure, varied, base[column], np.array(figures)[:, column]) for varied, figures in responses
        ]
        of_measure.sort(key=_weight, reverse=True)
        rows += [replace(row, rank=rank) for rank, row in enumerate(of_measure, 1)]

    if study.spec.confidence is not None:
        warnings.append("Elasticities and the requirements' prices use the stated inputs, and not 'confidence'.")
    importances = importance.birnbaum(scores, runner)
    requirements = prices.requirement_prices(posed, runner)
    cautions = cautions_for(scores, optimised=not is_named)
    done = f"it covers {len(moved):,} of the {len(inputs):,} inputs, and may lack parts and requirements"
    answer = Sensitivity(
        name=study.spec.name,
        warnings=[*warnings, *cautions["warnings"]],
        caveats=[*cautions["caveats"], *runner.stop_warnings(done)],
        seed=runner.seed,
        stopped=runner.stopped,
        objectives=objectives_of(posed),
        designs=Entries(scores, DesignEntry),
        elasticities=rows,
        importance=importances,
        requirements=requirements,
    )

    def table() -> Iterator[Data]:
        yield from ({"kind": "elasticity", **to_data(row)} for row in rows)
        yield from ({"kind": "importance", **to_data(row)} for row in importances)
        yield from ({"kind": "requirement", **described(row, scores.naming)} for row in requirements)

    return Finding(answer, table, problem, partial(drawings, problem, design, names))
