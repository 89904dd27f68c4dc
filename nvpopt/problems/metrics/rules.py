"""Rules on what can be built. Each becomes a hidden metric and a limit on it, so every solver honours it unaware."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...evaluators.base import Array
from ...study.catalogue.rules import PlacedRule
from ...study.schema.spec import Rule
from ..system import System
from .batch import Batch
from .bound import Bound, Outlook, Unfinished
from .criterion import Criterion
from .definition import RULES, Definition, Measure
from .metric import Metric

_NO_BREACH = 0.5
_ONE_AT_MOST = 1.5
"""The limits on a rule's count. They lie between whole numbers, so that no tolerance can tip the verdict."""


def _counts(batch: Batch) -> Array:
    """Designs × parts: the copies of each version, and then of each unit."""
    return np.hstack([batch.columns.versions, batch.columns.hardware]).astype(np.int64)


def _breaches(rule: Rule, masks: list[Array], counts: Array, still_open: Array) -> Array:
    """What one module adds to a rule's count, for each design.

    Each mask is groups × parts; see `PlacedRule`. `still_open` is designs × parts, and marks those that an unfinished
    design may yet gain. The count is then a lower bound for all that it can become, since a part is never taken away:
    an excess stays, and a lack is counted only if no open part could make up for it.
    """
    copies = [counts @ mask.T for mask in masks]  # each designs × groups

    if rule.at_most is not None:
        excess = [np.maximum(in_groups - rule.at_most, 0).sum(axis=1) for in_groups in copies]
        return np.sum(excess, axis=0)

    if rule.never_together:
        return (copies[0] > 0).sum(axis=1)

    reachable = [(in_groups > 0) | (still_open @ mask.T) for in_groups, mask in zip(copies, masks, strict=True)]
    if rule.at_least is not None:
        lack = [np.maximum(rule.at_least - groups.sum(axis=1), 0) for groups in reachable]
        return np.sum(lack, axis=0)

    # The first group is the row under `if`, and the others are those under `then_one_of`.
    is_needed = copies[0][:, 0] > 0
    can_be_met = reachable[0][:, 1:].any(axis=1)
    return is_needed.astype(int) - can_be_met


def _masks(placed: PlacedRule, batch: Batch) -> list[Array] | None:
    """The rule's masks for the batch's module, or None if it is not about that module."""
    for index, masks in placed.groups.items():
        if batch.system.subsystems[index] is batch.subsystem:
            return masks
    return None


def _value(placed: PlacedRule, batch: Batch) -> Array:
    masks = _masks(placed, batch)
    if masks is None:
        return np.zeros(len(batch))
    counts = _counts(batch)
    breaches = _breaches(placed.rule, masks, counts, still_open=np.zeros(counts.shape, dtype=bool))
    return breaches if placed.binds_left_out else breaches * ~batch.left_out


def _least(placed: PlacedRule, nodes: Unfinished) -> Array:
    batch = nodes.batch
    masks = _masks(placed, batch)
    if masks is None:
        return np.zeros(len(batch))

    counts = _counts(batch)
    version_rows = batch.columns.versions.shape[1]
    still_open = np.zeros(counts.shape, dtype=bool)
    still_open[nodes.free_slots > 0, nodes.open_row : version_rows] = True
    still_open[:, version_rows + nodes.open_unit_row :] = True
    return _breaches(placed.rule, masks, counts, still_open)


def _lower_bound(placed: PlacedRule, outlook: Outlook) -> Array:
    return outlook.of_chosen(partial(_least, placed))


def _criterion(placed: PlacedRule, name: str, system: System) -> Criterion:
    """A rule that reaches across modules adds over them: 1 for each row in use, or −1 for one that meets its need."""
    metric = Metric(name, str(placed.rule), "count", across="sum")
    bound = Bound(in_module=partial(_lower_bound, placed))
    definition = Definition(metric, partial(_value, placed), RULES, bound)

    label = f"rule: {placed.rule}"
    module = None
    if len(placed.groups) == 1 and system.modules[0].name:
        (module,) = placed.groups
        label += f" (in {system.modules[module].name})"

    limit = _ONE_AT_MOST if placed.rule.never_together else _NO_BREACH
    return Criterion(Measure(label, metric.name, definition, module), sign=1, limit=limit)


def rule_criteria(system: System) -> Iterator[Criterion]:
    """A constraint for each rule of the study."""
    for number, placed in enumerate(system.study.rules, 1):
        yield _criterion(placed, f"rule {number}", system)


def part_criterion(system: System, module: int, part: int, is_used: bool) -> Criterion:
    """The constraint that a module uses one part, or does not. Its versions are numbered first, and then its units."""
    tables = system.modules[module]
    only_this_part = np.arange(len(tables.versions) + len(tables.hardware))[None] == part
    group = f"part {part} of module {module}"
    rule = Rule(at_least=1, distinct=group) if is_used else Rule(at_most=0, per=group)
    return _criterion(PlacedRule(rule, {module: [only_this_part]}, binds_left_out=True), str(rule), system)
