"""Calling a metric's function, and checking what it returns. A plug-in's mistake becomes an error that names it."""

from __future__ import annotations

import inspect
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...clock import Stopped
from ...evaluators.base import Chance, OutOfReach
from ...study.errors import InputError
from .batch import Batch
from .definition import Definition
from .metric import Value, is_good_side

_ROUNDING_ABOVE_ONE = 1e-9
"""A plug-in's sum of probabilities may pass 1 by this much, and is then taken as 1."""


def _culprit(definition: Definition) -> str:
    """The function behind a metric, with its file and line, as an error begins."""
    function = inspect.unwrap(definition.function)
    code = getattr(function, "__code__", None)
    where = f"{code.co_filename}:{code.co_firstlineno}: " if code else ""
    return f"{where}the plug-in {getattr(function, '__name__', '')} for the metric '{definition.metric.name}'"


@contextmanager
def blaming(definition: Definition) -> Iterator[None]:
    """Run code that belongs to a metric. A plug-in's exception is the user's to mend, and a built-in one's is a bug."""
    try:
        yield
    except (InputError, OutOfReach, MemoryError, Stopped):
        raise
    except Exception as error:
        if not definition.is_plug_in:
            raise
        raise InputError(f"{_culprit(definition)} failed: {type(error).__name__}: {error}. Mend it.") from error


def results_of(definition: Definition, siblings: Sequence[Definition], batch: Batch) -> dict[Definition, Value]:
    """The values of a metric, and of those `siblings` that its function computes with it."""
    with blaming(definition):
        results = definition.function(batch)
    if not isinstance(results, Mapping):
        results = {definition.metric.name: results}
    if not set(definition.metric.names) & set(results):
        raise InputError(f"{_culprit(definition)} returned no '{definition.metric.name}'. Return it, under that name.")
    return {
        sibling: _checked(sibling, name, results[name], len(batch))
        for sibling in siblings
        for name in sibling.metric.names
        if name in results
    }


def _checked(definition: Definition, name: str, result: Any, count: int) -> Value:
    """What a function returned under `name` for `count` designs: as an array, or as a Chance for a probability."""
    metric = definition.metric
    has_both_sides = isinstance(result, Chance) and metric.probability
    try:
        sides = np.array(result if has_both_sides else [result], dtype=float)  # sides × designs
    except (TypeError, ValueError):
        raise InputError(f"{_culprit(definition)} returned something other than numbers. Return an array.") from None
    if sides.shape[1:] != (count,):
        raise InputError(
            f"{_culprit(definition)} returned the shape {sides.shape[1:]} for {count} designs. "
            "Return one value for each design."
        )
    if not metric.may_be_undefined and np.isnan(sides).any():
        raise InputError(f"{_culprit(definition)} returned NaN. Return numbers, or declare may_be_undefined=True.")
    if not metric.probability:
        return sides[0]
    if definition.is_plug_in and ((sides < 0) | (sides > 1 + _ROUNDING_ABOVE_ONE)).any():
        raise InputError(f"{_culprit(definition)} returned a probability outside 0 to 1. Mend it, or change its unit.")
    if has_both_sides:
        return Chance(*sides)

    given = np.minimum(sides[0], 1.0)
    if is_good_side(metric, name):
        return Chance(given, 1 - given)
    return Chance(1 - given, given)
