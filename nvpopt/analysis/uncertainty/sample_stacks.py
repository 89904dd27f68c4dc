"""Many samples of a study in one batch.

Where only cells of the tables and the cost rates are uncertain, each sample's rows join the catalogue as further rows.
A design in a sample is then just a design of that larger study, which needs no new validation.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from math import isqrt
from typing import Any, NamedTuple

import numpy as np

from ...evaluators.base import Array, pieces
from ...models.registry import problem_of
from ...problems.designs.layout import DTYPE, columns, spans
from ...problems.metrics.batch import Batch
from ...problems.metrics.criterion import Criterion
from ...problems.metrics.definition import Measure
from ...problems.metrics.measures import value_of
from ...problems.metrics.metric import shown_side
from ...problems.problem import Problem
from ...study import paths
from ...study.catalogue.datasheets import as_read
from ...study.catalogue.modules import Catalogue
from ...study.document import Keys
from .sampling import Samples

_ENTRIES, _MOST_AT_ONCE = 2_000_000, 64
_ONE_BY_ONE = 8
Cells = dict[Keys, dict[str, int]]
"""For each row, or for `costs`: its uncertain keys, and the column of the samples' values that each takes."""


class Sampled(NamedTuple):
    """Each array is samples × … × designs."""

    values: Array
    """Of the measures."""
    goals: Array
    """The keys of the objectives."""
    meets: Array


def _cells(samples: Samples, measures: Sequence[Measure]) -> Cells | None:
    """None if the samples cannot share a batch."""
    study = samples.study
    homes = {keys for module in study.modules for table in (module.versions, module.hardware) for keys in table.keys}
    found: Cells = defaultdict(dict)
    for column, path in enumerate(samples.paths):
        for *home, key in paths.resolve(study.document.copy(), path):
            found[tuple(home)][str(key)] = column
    plain = not any(measure.definition.is_plug_in for measure in measures)  # a plug-in may know rows by their names
    return dict(found) if plain and found.keys() <= {*homes, ("costs",)} else None


def _like(example: Any, value: float) -> Any:
    return Decimal(repr(value)) if isinstance(example, Decimal) else int(value) if isinstance(example, int) else value


def _grown(table: Catalogue, used: Array, cells: Cells, values: Array) -> Catalogue:
    """The table, and after it the used rows once for each sample. No search can choose those."""
    stated = []
    for sample in values.tolist():
        for row in used.tolist():
            own, changes = table.stated[row], cells.get(table.keys[row], {})
            update = {key: _like(getattr(own, key, None), sample[column]) for key, column in changes.items()}
            stated.append(own.model_copy(update=update | {"min_count": 0, "max_count": 0}))
    keys = tuple(table.keys[row] for row in used) * len(values)
    rows = tuple(as_read(row, table.unread) for row in stated)
    return replace(table, rows=table.rows + rows, keys=table.keys + keys, stated=(*table.stated, *stated))


def _spread(counts: Array, used: Array, samples: int) -> Array:
    """(Samples × designs) × the rows of the grown table."""
    own = np.kron(np.eye(samples, dtype=DTYPE), counts[:, used])
    return np.hstack([np.zeros((len(own), counts.shape[1]), dtype=DTYPE), own])


def _stacked(first: Problem, cells: Cells, values: Array, designs: Array) -> tuple[Problem, Array]:
    """`first` is the study with one sample's values, which shows the type of each cell."""
    modules, parts = [], []
    for module, span in zip(first.study.modules, spans(first.study.modules), strict=True):
        counts, levels, units, votes = columns(module, designs[:, span])
        used = np.flatnonzero(counts.any(axis=0))
        parts += [_spread(counts, used, len(values)), _spread(levels, used, len(values))]
        module = replace(module, versions=_grown(module.versions, used, cells, values))
        if any(keys in cells for keys in module.hardware.keys):
            parts.append(_spread(units, used := np.flatnonzero(units.any(axis=0)), len(values)))
            module = replace(module, hardware=_grown(module.hardware, used, cells, values))
        else:
            parts.append(np.tile(units, (len(values), 1)))
        parts.append(np.tile(votes, len(values))[:, None])
        modules.append(module)
    rates = {key: values[:, column] for key, column in cells.get(("costs",), {}).items()}
    costs = first.study.spec.costs.model_copy(update={key: float(own.max()) for key, own in rates.items()})
    spec = first.study.spec.model_copy(update={"costs": costs})
    problem = problem_of(replace(first.study, spec=spec, modules=tuple(modules), rules=[]))
    nominal, added = (
        len(first.study.modules[0].versions),
        len(modules[0].versions) - len(first.study.modules[0].versions),
    )
    problem.system.cost_rates = {
        key: np.append(np.zeros(nominal), np.repeat(own, added // len(own))) for key, own in rates.items()
    }
    return problem, np.hstack(parts)


def _figures(batch: Batch, criteria: Sequence[Criterion], measures: Sequence[Measure]) -> Array:
    shown = [shown_side(each.metric, each.name, value_of(batch, each)) for each in measures]
    return np.array([*shown, *(each.score(value_of(batch, each.measure)) for each in criteria)])


def chunks(samples: Samples, designs: Array, measures: Sequence[Measure]) -> Iterator[slice]:
    """The samples in runs that are scored together."""
    together = min(_MOST_AT_ONCE, isqrt(_ENTRIES // designs.size) + 1)
    return pieces(len(samples), _ONE_BY_ONE if _cells(samples, measures) is None else together)


def sampled(samples: Samples, designs: Array, measures: Sequence[Measure], rows: slice) -> Sampled:
    """Some designs in some samples. The measures must include those of the objectives and requirements."""
    first, found = samples.problem(0, keep=True).with_objective(), []
    if (cells := _cells(samples, measures)) is None:
        stacks = [(samples.problem(index), designs) for index in range(rows.start, rows.stop)]
    else:
        stacks = [_stacked(first, cells, samples.values[rows], designs)]
    for problem, stack in stacks:
        criteria = [each for each in problem.with_objective().criteria if each not in problem.rules]
        figures = _figures(problem.metrics.batch(stack, measures), criteria, measures)
        limits = np.array([each.limit for each in criteria])[:, None]
        figures = np.vstack(
            [figures[: len(measures) + len(first.objectives)], (figures[len(measures) :] <= limits).all(axis=0)]
        )
        found.append(figures.reshape(len(figures), -1, len(designs)).swapaxes(0, 1))
    table, buildable = (
        np.concatenate(found),
        (first.scores(designs, first.rules) <= [each.limit for each in first.rules]).all(axis=1),
    )
    return Sampled(table[:, : len(measures)], table[:, len(measures) : -1], (table[:, -1] == 1) & buildable)
