"""How a design's objective and requirements respond to each input."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from functools import partial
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


def inputs_of(problem: Problem, design: Array) -> list[Input]:
    """Every number that is not 0 and could bear on the design. Rows that it does not use cannot."""
    system, spec = problem.system, problem.system.spec
    found = [*_numbers("", spec), *_numbers("costs.", spec.costs), *_numbers("related_faults.", spec.related_faults)]
    found += _numbers("lanes.", spec.lanes or ())
    for number, row in enumerate(spec.profile or [], 1):
        found += _numbers(f"profile.{number}.", row)
    if isinstance(spec.demand, list):  # no probability of a level can move alone
        for number, level in enumerate(spec.demand, 1):
            found += _numbers(f"demand.{number}.", [("level", level.level)])
    in_use = problem.metrics.batch(design).fixed_in_use[0] | system.fixed.always
    for part in (spec.fixed[index] for index in np.flatnonzero(in_use) if spec.fixed):
        found += _numbers(f"fixed.{quoted(part.name)}.", part)
    further = further_columns(problem.study.document) | plug_in_columns()
    for subsystem, batch in zip(system.subsystems, problem.metrics.batch(design, []).modules, strict=True):
        for table, counts in (
            (subsystem.module.versions, batch.columns.versions),
            (subsystem.module.hardware, batch.columns.hardware),
        ):
            for index in np.flatnonzero(counts[0]).tolist():
                row, home = table.stated[index], table.keys[index][0]
                owner = f"modules.{quoted(subsystem.module.name or '')}." if row.module or home == "modules" else ""
                read = [key for key in row.model_extra if key in further]
                cells = [*row, *((key, float(np.nan_to_num(table.column(key)[index]))) for key in read)]
                if home != "outcomes":
                    found += _numbers(f"{owner}{table.kind}.{quoted(row.name)}.", dict(cells).items())
    return list({each.path: each for each in found}.values())


def _figures(problem: Problem, design: Array, measures: list[Measure]) -> Array:
    """Measures × (the value, and 1 − value for a probability)."""
    batch, found = problem.metrics.batch(design, measures), []
    for measure in measures:
        value = value_of(batch, measure)
        other = Chance(value.bad, value.good) if isinstance(value, Chance) else value
        found.append([shown_side(measure.metric, measure.name, side)[0] for side in (value, other)])
    return np.array(found)


def _responses(shared: tuple[CheckedStudy, Array, list[Measure], list[Input]], index: int) -> list[Any]:
    """The figures at a small step down and up, and at the swing down and up. An invalid study gives NaN."""
    study, design, measures, inputs = shared
    found = []
    for factor in (exp(-_STEP), exp(_STEP), 1 - _SWING, 1 + _SWING):
        try:
            moved = problem_of(changed(study, {inputs[index].path: inputs[index].scaled(factor)}, ""))
            found.append(_figures(moved, design, measures).tolist())
        except (InputError, OutOfReach):
            found.append([[np.nan] * 2] * len(measures))
    return found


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
    study, posed = problem.study, problem.with_objective()
    own = chosen is not None or (not problem.criteria and len(study.spec.designs) == 1)
    design, names, warnings = (*named(study, chosen), []) if own else solving.optimum(problem, runner)
    if len(names) != 1:
        raise InputError("sensitivity looks at one design. Name one.")
    scores = Scores(posed, design, names)
    measures = list(dict.fromkeys(c.measure for c in posed.criteria if c.measure.label in scores.values))
    if not problem.criteria:
        measures += _headlines(problem)
    inputs, base = inputs_of(problem, design), _figures(problem, design, measures)
    shared = study, design, measures, inputs
    given = design, [measure.label for measure in measures]
    moved = runner.map("inputs", _responses, shared, range(len(inputs)), needed=1, given=given)
    rows: list[Elasticity] = []
    for column, measure in enumerate(measures):
        if not np.isfinite(base[column]).all() or not base[column].all():
            warnings.append(f"{measure.label} is {base[column, 0]:g} for this design, so it has no elasticity.")
            continue
        responses = zip(inputs, moved, strict=False)
        found = [_row(measure, each, base[column], np.array(figures)[:, column]) for each, figures in responses]
        rows += [replace(row, rank=rank) for rank, row in enumerate(sorted(found, key=_weight, reverse=True), 1)]
    if study.spec.confidence is not None:
        warnings.append("Elasticities and the requirements' prices use the stated inputs, and not 'confidence'.")
    importances, requirements = importance.birnbaum(scores, runner), prices.requirement_prices(posed, runner)
    cautions = cautions_for(scores, optimised=not own)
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
