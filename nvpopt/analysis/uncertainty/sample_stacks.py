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
from ...problems.metrics.criterion import Criterion
from ...problems.metrics.definition import Measure
from ...problems.metrics.measures import value_of
from ...problems.metrics.metric import shown_side
from ...problems.problem import Problem
from ...study import paths
from ...study.catalogue.datasheets import as_read
from ...study.catalogue.modules import Catalogue, Module
from ...study.document import Keys
from ...study.files.text import column_key
from .sampling import Samples

_ENTRIES, _MOST_AT_ONCE = 2_000_000, 64
"""The most entries in a stack of designs, which grows with the square of its samples; and the most samples."""
_ONE_BY_ONE = 8
"""The samples in one piece of work, where each must be a study of its own."""
Cells = dict[Keys, dict[str, int]]
"""For each row, or for `costs`: its uncertain keys, and the column of the samples' values that each takes."""


class Sampled(NamedTuple):
    """Each array is samples × … × designs."""

    values: Array
    """Of the measures."""
    goals: Array
    """The scores of the objectives."""
    meets: Array


def _cells(samples: Samples, designs: Array, measures: Sequence[Measure]) -> Cells | None:
    """None if the samples cannot share a batch."""
    study = samples.study
    homes = {keys for module in study.modules for table in (module.versions, module.hardware) for keys in table.keys}
    cells: Cells = defaultdict(dict)
    for column, path in enumerate(samples.paths):
        for *home, key in paths.resolve(study.document.copy(), path):
            cells[tuple(home)][str(key)] = column
    if any(measure.definition.is_plug_in for measure in measures):
        return None  # A plug-in may know rows by their names.
    if not cells.keys() <= {*homes, ("costs",)}:
        return None
    read_by_rules = {column_key(rule.per or rule.distinct or "") for rule, *_ in study.rules}
    if any(read_by_rules & keys.keys() for keys in cells.values()):
        return None
    if any({"test_coverage", "partial_test_coverage"} <= keys.keys() for keys in cells.values()):
        return None  # One may not pass the other, and the extremes of each do not show whether it does in some sample.
    first_versions = columns(study.modules[0], designs[:, spans(study.modules)[0]]).versions
    if ("costs",) in cells and not first_versions.any(axis=1).all():
        return None  # Those versions carry a sample's cost rates, and a module that is left out has none.
    return dict(cells)


def _like(example: Any, value: float) -> Any:
    """A sample's value in the type of its cell."""
    if isinstance(example, Decimal):
        return Decimal(repr(value))
    return int(value) if isinstance(example, int) else value


def _grown(table: Catalogue, used: Array, cells: Cells, values: Array) -> Catalogue:
    """The table, and after it the used rows once for each sample. No search can choose those."""
    stated = []
    for sample in values.tolist():
        for row in used.tolist():
            nominal, changes = table.stated[row], cells.get(table.keys[row], {})
            update = {key: _like(getattr(nominal, key, None), sample[column]) for key, column in changes.items()}
            stated.append(nominal.model_copy(update=update | {"min_count": 0, "max_count": 0}))
    keys = tuple(table.keys[row] for row in used) * len(values)
    rows = tuple(as_read(row, table.unread) for row in stated)
    return replace(table, rows=table.rows + rows, keys=table.keys + keys, stated=(*table.stated, *stated))


def _spread(counts: Array, used: Array, samples: int) -> Array:
    """(Samples × designs) × the rows of the grown table."""
    in_added_rows = np.kron(np.eye(samples, dtype=DTYPE), counts[:, used])  # block diagonal, a block to a sample
    in_stated_rows = np.zeros((len(in_added_rows), counts.shape[1]), dtype=DTYPE)
    return np.hstack([in_stated_rows, in_added_rows])


def _stacked_module(module: Module, cells: Cells, values: Array, designs: Array) -> tuple[Module, Array]:
    """One module with its tables grown, and its columns of each design in each sample."""
    samples = len(values)
    counts, maintenance, units, votes = columns(module, designs)
    used = np.flatnonzero(counts.any(axis=0))
    parts = [_spread(counts, used, samples), _spread(maintenance, used, samples)]
    module = replace(module, versions=_grown(module.versions, used, cells, values))
    if any(keys in cells for keys in module.hardware.keys):
        used = np.flatnonzero(units.any(axis=0))
        parts.append(_spread(units, used, samples))
        module = replace(module, hardware=_grown(module.hardware, used, cells, values))
    else:
        parts.append(np.tile(units, (samples, 1)))
    parts.append(np.tile(votes, samples)[:, None])
    return module, np.hstack(parts)


def _stacked(first: Problem, cells: Cells, values: Array, designs: Array) -> tuple[Problem, Array]:
    """`first` is the study with one sample's values, which shows the type of each cell."""
    study = first.study
    modules, parts = [], []
    for module, span in zip(study.modules, spans(study.modules), strict=True):
        grown, part = _stacked_module(module, cells, values, designs[:, span])
        modules.append(grown)
        parts.append(part)

    # The study gets the greatest of each cost rate, so that the cost is computed if any sample has it.
    rates = {key: values[:, column] for key, column in cells.get(("costs",), {}).items()}
    costs = study.spec.costs.model_copy(update={key: float(rate.max()) for key, rate in rates.items()})
    spec = study.spec.model_copy(update={"costs": costs})
    problem = problem_of(replace(study, spec=spec, modules=tuple(modules), rules=[]))

    # The versions of its first module show which sample a design is in, so those rows carry the sample's rates.
    stated_rows = len(study.modules[0].versions)
    rows_per_sample = (len(modules[0].versions) - stated_rows) // len(values)
    problem.system.cost_rates = {
        key: np.append(np.zeros(stated_rows), np.repeat(rate, rows_per_sample)) for key, rate in rates.items()
    }
    return problem, np.hstack(parts)


def _judged(problem: Problem, stack: Array, measures: Sequence[Measure], designs: int) -> Sampled:
    """`stack` has so many designs for each of its samples."""
    posed, batch = problem.with_objective(), problem.metrics.batch(stack, measures)

    def score(criterion: Criterion) -> Array:
        return criterion.score(value_of(batch, criterion.measure))

    def by_sample(figures: list[Array]) -> Array:
        return np.array(figures).reshape(len(figures), len(stack) // designs, designs).swapaxes(0, 1)

    values = [shown_side(measure.metric, measure.name, value_of(batch, measure)) for measure in measures]
    goals = [score(objective) for objective in posed.objectives]
    meets = np.ones(len(stack), dtype=bool)
    for criterion in posed.criteria:
        meets &= score(criterion) <= criterion.limit  # An undefined objective fails this too.
    return Sampled(by_sample(values), by_sample(goals), meets.reshape(-1, designs))


def chunks(samples: Samples, designs: Array, measures: Sequence[Measure]) -> Iterator[slice]:
    """The samples in runs that are scored together."""
    together = min(_MOST_AT_ONCE, isqrt(_ENTRIES // designs.size) + 1)
    return pieces(len(samples), _ONE_BY_ONE if _cells(samples, designs, measures) is None else together)


def sampled(samples: Samples, designs: Array, measures: Sequence[Measure], rows: slice) -> Sampled:
    """Some designs in some samples. The measures must include those of the objectives and requirements."""
    cells = _cells(samples, designs, measures)
    if cells is None:
        problems = map(samples.problem, range(rows.start, rows.stop))
        judged = [_judged(problem, designs, measures, len(designs)) for problem in problems]
        return Sampled(*map(np.concatenate, zip(*judged, strict=True)))

    first = samples.problem(0, keep=True).with_objective()
    stacked = _judged(*_stacked(first, cells, samples.values[rows], designs), measures, len(designs))
    # A stack has no rules, since they know rows by their names. They are the same in all of its samples.
    rules = first.stated_rules
    keeps_rules = (first.scores(designs, rules) <= [rule.limit for rule in rules]).all(axis=1)
    return stacked._replace(meets=stacked.meets & keeps_rules)
