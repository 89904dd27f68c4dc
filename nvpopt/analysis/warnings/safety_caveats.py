"""What an assessor would ask about a design: what its tests leave, and what its fault tolerance does not cover."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...answers.labels import metric_for
from ...answers.scores import Scores
from ...models.system.single_points import single_points_besides_versions
from ...problems.metrics.batch import Batch
from ...problems.metrics.presentation import Role
from ...study.errors import listed
from ..diagnostics.safety import band_of, tolerance_asked

_PFD, _TOLERANCE = metric_for(Role.PFD), metric_for(Role.TOLERANCE)
_MOST_DESIGNS = 8


def _rows_in_use(whole: Batch) -> Iterator[Any]:
    fixed = whole.system.fixed
    yield from (fixed.table.rows[row] for row in np.flatnonzero(whole.fixed_in_use.any(axis=0) | fixed.always))
    for batch in whole.modules:
        rows = batch.subsystem.module.versions.rows
        yield from (rows[row] for row in np.flatnonzero(batch.columns.versions.any(axis=0)))


def _never_found(whole: Batch) -> Iterator[str]:
    missing = [row for row in _rows_in_use(whole) if row.hidden_rate and row.test_coverage not in (None, 1)]
    names = list(dict.fromkeys(row.name for row in missing if not row.overhaul_interval))
    if names:
        yield (
            f"The proof tests of {listed(names)} miss some failures, and no overhaul finds them. So the horizon is "
            "taken for the whole life of such a part. If it is renewed sooner, give an overhaul_interval."
        )


def _band_not_allowed(scores: Scores, whole: Batch) -> Iterator[str]:
    """Of the first design that has such a module."""
    bands = [band_of(pfd) for pfd in scores.values[_PFD][: len(whole)].tolist()]
    asked = np.array([tolerance_asked(band) for band in bands])
    falls_short = np.array([batch.metric(_TOLERANCE) < asked for batch in whole.modules])  # modules × designs
    designs = np.flatnonzero(falls_short.any(axis=0))
    if not len(designs):
        return
    row = designs[0]
    modules = [whole.system.modules[index].name or "the module" for index in np.flatnonzero(falls_short[:, row])]
    others = f" {len(designs) - 1} more of the designs fall short like this." if len(designs) > 1 else ""
    yield (
        f"The PFDavg of '{scores.names[row]}' lies in the band of SIL {bands[row]}, where IEC 61511 asks for a fault "
        f"tolerance of {asked[row]}. That of {listed(modules)} is lower.{others} To rule that out, require "
        f"'{_TOLERANCE} >= {asked[row]}'."
    )


def _single_points(scores: Scores, whole: Batch) -> Iterator[str]:
    """A structure has its own list of them."""
    tolerates = np.any([batch.metric(_TOLERANCE) > 0 for batch in whole.modules], axis=0)
    designs_by_points: dict[tuple[str, ...], list[str]] = {}
    for row in np.flatnonzero(tolerates)[:_MOST_DESIGNS]:
        points = tuple(single_points_besides_versions(whole.take(np.array([row]))))
        if points:
            designs_by_points.setdefault(points, []).append(repr(scores.names[row]))
    for points, designs in designs_by_points.items():
        yield (
            f"{_TOLERANCE} counts versions alone. In {listed(designs)}, "
            f"{'each of ' if len(points) > 1 else ''}{listed(list(points))} is a single point of failure."
        )


def safety_caveats(scores: Scores, whole: Batch, optimised: bool) -> Iterator[str]:
    """`whole` holds the first designs of `scores`."""
    problem, system = scores.problem, whole.system
    if _PFD in scores.values:
        yield from _never_found(whole)
    if system.has_structure or _TOLERANCE not in scores.values:
        return
    if system.is_safety_function and _PFD in scores.values:
        yield from _band_not_allowed(scores, whole)
    is_asked = any(criterion.measure.name == _TOLERANCE for criterion in problem.criteria)
    if is_asked or system.is_safety_function or not optimised:
        yield from _single_points(scores, whole)
