"""Rules on what can be built. Each becomes a hidden metric and a limit on it, so every solver honours it unaware."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...evaluators.base import Array
from ...study.catalogue.rules import PlacedRule
from ..system import System
from .batch import Batch
from .bound import Bound, Outlook, Unfinished
from .criterion import Criterion
from .definition import RULES, Definition, Measure
from .metric import Metric


def _counts(batch: Batch) -> Array:
    return np.hstack([batch.columns.versions, batch.columns.hardware]).astype(np.int64)


def _breaches(placed: PlacedRule, masks: list[Array], counts: Array, still_open: Array) -> Array:
    """Above 0 where the rule is broken, even if one of the parts that are `still_open` is added for each lack."""
    rule, in_groups = placed.rule, [counts @ mask.T for mask in masks]
    if rule.at_most is not None:
        return np.sum([np.maximum(each - rule.at_most, 0).sum(axis=1) for each in in_groups], axis=0)
    within_reach = [(each > 0) | (still_open @ mask.T) for each, mask in zip(in_groups, masks, strict=True)]
    if rule.at_least is not None:
        return np.sum([np.maximum(rule.at_least - each.sum(axis=1), 0) for each in within_reach], axis=0)
    if rule.never_together:
        return (in_groups[0] > 0).sum(axis=1)
    return (in_groups[0][:, 0] > 0).astype(int) - within_reach[0][:, 1:].any(axis=1)


def _masks(placed: PlacedRule, batch: Batch) -> list[Array] | None:
    modules = batch.system.subsystems
    return next((masks for index, masks in placed.groups.items() if modules[index] is batch.subsystem), None)


def _value(placed: PlacedRule, batch: Batch) -> Array:
    if (masks := _masks(placed, batch)) is None:
        return np.zeros(len(batch))
    return _breaches(placed, masks, counts := _counts(batch), np.zeros(counts.shape, dtype=bool))


def _least(placed: PlacedRule, branches: Unfinished) -> Array:
    if (masks := _masks(placed, batch := branches.batch)) is None:
        return np.zeros(len(batch))
    rows, still_open = batch.columns.versions.shape[1], np.zeros((counts := _counts(batch)).shape, dtype=bool)
    still_open[branches.free_slots > 0, branches.open_row : rows] = still_open[:, rows + branches.open_unit_row :] = (
        True
    )
    return _breaches(placed, masks, counts, still_open)


def _floor(least: partial[Array], outlook: Outlook) -> Array:
    return outlook.of_chosen(least)


def rule_criteria(system: System) -> Iterator[Criterion]:
    """A rule that reaches across modules adds over them: 1 for each row in use, or −1 for one that meets its need."""
    for number, placed in enumerate(system.study.rules, 1):
        module = next(iter(placed.groups)) if len(placed.groups) == 1 and system.modules[0].name else None
        metric = Metric(f"rule {number}", str(placed.rule), "count", across="sum")
        definition = Definition(
            metric, partial(_value, placed), RULES, Bound(in_module=partial(_floor, partial(_least, placed)))
        )
        label = f"rule: {placed.rule}" + (f" (in {system.modules[module].name})" if module is not None else "")
        yield Criterion(Measure(label, metric.name, definition, module), 1, 1.5 if placed.rule.never_together else 0.5)
