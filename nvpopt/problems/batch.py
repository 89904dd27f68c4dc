"""A batch of designs, as a metric's function sees it."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ..evaluators.base import Array, Chance, OutOfReach, by_shape, distinct_rows
from ..study.errors import InputError
from .layout import Columns, columns, spans
from .metric import Entry, Function, Metric
from .part import Part

if TYPE_CHECKING:
    from .model import Model

Value: TypeAlias = Array | Chance
"""A probability is always held with its complement."""


def shown_side(metric: Metric, name: str, value: Value) -> Array:
    """The numbers that go by `name`, which is the metric's own or its complement's."""
    if not isinstance(value, Chance):
        return value
    return value.good if (metric.better == "higher") == (name == metric.name) else value.bad


def take(value: Value, rows: Array) -> Value:
    return value.take(rows) if isinstance(value, Chance) else value[rows]


def slots(counts: Array) -> Array:
    """Slots × designs: the row of each version in a design, in order, and then −1."""
    design, row = np.divmod(np.flatnonzero(counts > 0), counts.shape[1])
    copies = counts[design, row]
    if copies.max(initial=1) > 1:
        design, row = np.repeat(design, copies), np.repeat(row, copies)
    sizes = np.bincount(design, minlength=len(counts))
    members = np.full((int(sizes.max(initial=0)), len(counts)), -1)
    members[np.arange(len(design)) - (np.cumsum(sizes) - sizes)[design], design] = row
    return members


class Batch:
    """Designs of one module. For a `joint` metric it may be a system, whose `modules` are such batches."""

    def __init__(
        self, model: Model, parts: Sequence[Part], designs: Array, wanted: Collection[str] = (), whole: bool = True
    ) -> None:
        self._model, self._parts, self._designs, self._wanted, self._whole = model, parts, designs, wanted, whole
        self._values: dict[str, Value] = {}

    def __len__(self) -> int:
        return len(self._designs)

    @cached_property
    def modules(self) -> list[Batch]:
        """The same designs, module by module."""
        if not self._whole or self._parts[0].module.name is None:
            return [self]
        where = spans([part.module for part in self._parts])
        return [
            Batch(self._model, [part], self._designs[:, span], self._wanted, whole=False)
            for part, span in zip(self._parts, where, strict=True)
        ]

    @property
    def _part(self) -> Part:
        if len(self._parts) > 1:
            raise ValueError("this batch is a system of several modules. Read each of batch.modules")
        return self._parts[0]

    @cached_property
    def _columns(self) -> Columns:
        return columns(self._part.module, self._designs)

    @property
    def versions(self) -> Array:
        """Designs × rows of the versions table: how many are used."""
        return self._columns.versions.astype(np.int64)

    @property
    def maintenance(self) -> Array:
        """Designs × rows of the versions table: k_i, or 0 for an unused row."""
        return self._columns.maintenance.astype(np.int64)

    @property
    def hardware(self) -> Array:
        """Designs × rows of the hardware table: how many are used."""
        return self._columns.hardware.astype(np.int64)

    @property
    def votes(self) -> Array:
        """m, for each design."""
        return self._columns.votes.astype(np.int64)

    @cached_property
    def members(self) -> Array:
        """Slots × designs: the row of each version in use, and then −1."""
        return slots(self._columns.versions)

    def shapes(self) -> Iterator[tuple[Array, Array, int]]:
        """The designs in groups of equal n and m: their positions, their n × designs `members`, and m."""
        for rows, n, m in by_shape((self.members >= 0).sum(axis=0), self._columns.votes):
            yield rows, self.members[:n] if len(rows) == len(self) else self.members[:n, rows], m

    def column(self, path: str) -> Array:
        """A column such as `hardware.power`: one number for each row of its table."""
        table, _, name = path.partition(".")
        if table not in ("versions", "hardware"):
            raise ValueError(f"'{path}' is no column. Write versions.NAME or hardware.NAME")
        if path in ("versions.reliability", "versions.failure_probability"):
            return self._part.versions[name != "reliability"].copy()
        return self._part.column(table, name)

    def setting(self, path: str) -> Any:
        """A value of the study, such as `horizon`."""
        return self._model.study.value(path)

    def metric(self, name: str) -> Array:
        """Another metric of the same designs."""
        return shown_side(self._model.registry[name].metric, name, self._value(name))

    def _value(self, name: str) -> Value:
        entry = self._model.registry[name]
        metric = entry.metric
        if metric.name in self._values:
            return self._values[metric.name]
        if self.modules[0] is not self and metric.across not in ("joint", "system"):
            first, *rest = (module._value(name) for module in self.modules)
            for value in rest:
                first = first.both(Chance(*value)) if isinstance(first, Chance) else first + value
            self._values[metric.name] = first.tidy() if isinstance(first, Chance) else first
        else:
            self._compute(entry)
        return self._values[metric.name]

    @cached_property
    def _distinct(self) -> tuple[Batch, Array]:
        """In a system, many designs share one module's part of them."""
        first, shared = distinct_rows(self._designs)
        return Batch(self._model, self._parts, self._designs[first], self._wanted, self._whole), shared

    def _compute(self, entry: Entry) -> None:
        batch, shared = self, None
        if not self._whole and len(self) > 256 and entry.group != "cost":
            batch, shared = self._distinct if len(self._distinct[0]) < len(self) else (self, None)
        results = _call(entry.function, entry, batch)
        for name, result in (results if isinstance(results, Mapping) else {entry.metric.name: results}).items():
            if name in self._model.registry and self._model.registry[name].function is entry.function:
                value = _checked(self._model.registry[name], name, result, batch)
                self._values[self._model.registry[name].metric.name] = value if shared is None else take(value, shared)
        if entry.metric.name not in self._values:
            raise InputError(f"{_culprit(entry)} returned no '{entry.metric.name}'. Return it, under that name.")


def _culprit(entry: Entry) -> str:
    code = getattr(entry.function, "__code__", None)
    where = f"{code.co_filename}:{code.co_firstlineno}: " if code else ""
    return f"{where}the plug-in {getattr(entry.function, '__name__', '')} for the metric '{entry.metric.name}'"


def _call(function: Function, entry: Entry, batch: Batch) -> Any:
    try:
        return function(batch)
    except (InputError, OutOfReach, MemoryError):
        raise
    except Exception as error:
        if entry.group != "plug-in":
            raise
        raise InputError(f"{_culprit(entry)} failed: {type(error).__name__}: {error}. Mend it.") from error


def _checked(entry: Entry, name: str, result: Any, batch: Batch) -> Value:
    metric = entry.metric
    try:
        sides = np.array(result if isinstance(result, Chance) and metric.probability else [result], dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{_culprit(entry)} returned something other than numbers. Return an array.") from None
    if sides.shape[1:] != (len(batch),):
        raise InputError(
            f"{_culprit(entry)} returned the shape {sides.shape[1:]} for {len(batch)} designs. "
            "Return one value for each design."
        )
    if not metric.may_be_undefined and np.isnan(sides).any():
        raise InputError(f"{_culprit(entry)} returned NaN. Return numbers, or declare may_be_undefined=True.")
    if not metric.probability:
        return sides[0]
    if entry.group == "plug-in" and ((sides < 0) | (sides > 1 + 1e-9)).any():
        raise InputError(f"{_culprit(entry)} returned a probability outside 0 to 1. Mend it, or change its unit.")
    if len(sides) == 2:
        return Chance(*sides)
    given = np.minimum(sides[0], 1.0)
    good = (metric.better == "higher") == (name == metric.name)
    return Chance(given, 1 - given) if good else Chance(1 - given, given)
