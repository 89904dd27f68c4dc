"""How a design's objective and requirements respond to each input."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from math import exp, isfinite
from typing import Any, NamedTuple

import numpy as np

from ..evaluators.base import Array, Chance, OutOfReach
from ..problems.batch import shown_side
from ..problems.model import Measure, value_of
from ..problems.problem import Problem
from ..solvers.result import Scores, objectives_of
from ..solvers.run import warnings_for, with_objective
from ..study.errors import InputError
from ..study.laws import Law
from ..study.paths import quoted
from ..study.study import Study, changed
from . import importance, prices, solving
from .answer import Answer, Data, described, document
from .curves import drawings
from .runner import Runner

_STEP = 5e-4
_SWING = 0.1
_HEADLINES = ("unreliability", "deadline_unreliability", "max_unavailability", "run_failure_probability")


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
            return self.value + max(1, round(self.value * abs(factor - 1))) * (1 if factor > 1 else -1)
        if isinstance(self.value, Decimal):
            return 1 - (1 - self.value) * Decimal(factor) if self.flipped else self.value * Decimal(factor)
        return [sample * factor for sample in self.value] if isinstance(self.value, list) else self.value * factor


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
    model, spec = problem._model, problem._model.spec
    found = [*_numbers("", spec), *_numbers("costs.", spec.costs), *_numbers("related_faults.", spec.related_faults)]
    found += _numbers("lanes.", spec.lanes or ())
    for number, row in enumerate(spec.profile or [], 1):
        found += _numbers(f"profile.{number}.", row)
    needs = [need.partition(".")[2] for entry in model.registry.values() for need in entry.metric.needs]
    for part, batch in zip(model.parts, model.batch(design, []).modules, strict=True):
        for table, counts in ((part.module.versions, batch.versions), (part.module.hardware, batch.hardware)):
            for index in np.flatnonzero(counts[0]).tolist():
                row, home = table.rows[index], table.keys[index][0]
                owner = f"modules.{quoted(part.module.name or '')}." if row.module or home == "modules" else ""
                read = [key for key in row.model_extra if key in needs or key in spec.resources]
                cells = [*row, *((key, float(np.nan_to_num(table.column(key)[index]))) for key in read)]
                if home != "outcomes":
                    found += _numbers(f"{owner}{table.kind}.{quoted(row.name)}.", dict(cells).items())
    return list({each.path: each for each in found}.values())


def _figures(problem: Problem, design: Array, measures: list[Measure]) -> Array:
    """Measures × (the value, and 1 − value for a probability)."""
    batch, found = problem._model.batch(design, measures), []
    for measure in measures:
        value = value_of(batch, measure)
        other = Chance(value.bad, value.good) if isinstance(value, Chance) else value
        found.append([shown_side(measure.metric, measure.name, side)[0] for side in (value, other)])
    return np.array(found)


def _responses(shared: tuple[Study, Array, list[Measure], list[Input]], index: int) -> list[Any]:
    """The figures at a small step down and up, and at the swing down and up. An invalid study gives NaN."""
    study, design, measures, inputs = shared
    found = []
    for factor in (exp(-_STEP), exp(_STEP), 1 - _SWING, 1 + _SWING):
        try:
            moved = Problem(changed(study, {inputs[index].path: inputs[index].scaled(factor)}, ""))
            found.append(_figures(moved, design, measures).tolist())
        except (InputError, OutOfReach):
            found.append([[np.nan] * 2] * len(measures))
    return found


def _row(measure: Measure, each: Input, base: Array, moved: Array) -> Data:
    side = int(measure.metric.probability and base[1] < base[0])
    small, (down, up, low, high) = base[side], moved[:, side]
    step = 1 / each.value if isinstance(each.value, int) else _STEP
    with np.errstate(all="ignore"):
        slopes = np.array([small - down, up - small]) / small / step
        swings = np.array([low, high]) / small - 1
        valid = slopes[np.isfinite(slopes)]
        slope = float(valid.mean()) if len(valid) else np.nan
        slope = 0.0 if abs(slope) < 1e-9 else slope
        plain = (
            slope * (-base[1] / base[0] if side else 1) * (-float(each.value / (1 - each.value)) if each.flipped else 1)
        )
    kinked = len(valid) == 2 and abs(valid[1] - valid[0]) > 0.2 * np.abs(valid).max() + 1e-3
    stepped = slope == 0 and np.nan_to_num(np.abs(swings)).max() > 1e-6
    return {
        "metric": measure.label,
        "input": each.path,
        "value": None if isinstance(each.value, list) else float(each.value),
        "elasticity": plain + 0.0,
        "small_side_elasticity": slope,
        "metric_complemented": bool(side),
        "input_complemented": each.flipped,
        "change_at_minus_10": swings[0],
        "change_at_plus_10": swings[1],
        "smooth": isinstance(each.value, int) or not (kinked or stepped),
    }


def _weight(row: Data) -> float:
    """Where the response has steps, the swing says more than the slope."""
    swings = [abs(row[key]) / _SWING for key in ("change_at_minus_10", "change_at_plus_10")]
    figures = [abs(row["small_side_elasticity"])] if row["smooth"] else swings
    return max(filter(isfinite, figures), default=0.0)


def sensitivity(problem: Problem, chosen: solving.Designs, runner: Runner) -> Answer:
    study, posed = problem._model.study, with_objective(problem)
    own = chosen is not None or (not problem._criteria and len(study._spec.designs) == 1)
    design, names, warnings = (*solving.named(problem, chosen), []) if own else solving.optimum(problem, runner)
    if len(names) != 1:
        raise InputError("sensitivity looks at one design. Name one.")
    measures = list(dict.fromkeys(criterion.measure for criterion in posed._criteria))
    if not problem._criteria:
        measures += [m for m in problem._model.available if m.label in (*_HEADLINES, "final_unacceptable_probability")]
    inputs, base = inputs_of(problem, design), _figures(problem, design, measures)
    moved = np.array(runner.map("inputs", _responses, (study, design, measures, inputs), range(len(inputs))))
    rows = []
    for column, measure in enumerate(measures):
        if not np.isfinite(base[column]).all() or not base[column].all():
            warnings.append(f"{measure.label} is {base[column, 0]:g} for this design, so it has no elasticity.")
            continue
        found = [_row(measure, each, base[column], moved[index, :, column]) for index, each in enumerate(inputs)]
        rows += [row | {"rank": rank} for rank, row in enumerate(sorted(found, key=_weight, reverse=True), 1)]
    scores = Scores(posed, design, names)
    if study._spec.confidence is not None:
        warnings.append("Elasticities and the requirements' prices use the stated inputs, and not 'confidence'.")
    data = document(
        "sensitivity",
        problem,
        [*warnings, *warnings_for(posed, scores, optimised=not own)],
        seed=runner.seed,
        objectives=objectives_of(posed),
        designs=scores.to_list(),
        elasticities=rows,
        importance=importance.birnbaum(problem, design, runner),
        requirements=prices.requirement_prices(posed, runner),
    )
    table = [{"kind": "elasticity", **row} for row in data["elasticities"]]
    table += [{"kind": "importance", **row} for row in data["importance"]]
    table += [{"kind": "requirement", **described(row)} for row in data["requirements"]]
    return Answer(data, table, problem, partial(drawings, problem, design, names))
