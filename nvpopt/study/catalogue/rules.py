"""The study's rules, joined with the rows that they are about."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...evaluators.base import Array
from ..document import Document, Keys
from ..errors import suggestion
from ..schema.spec import Rule, StudyFile
from .labels import labels_of, list_notes
from .modules import Module


class PlacedRule(NamedTuple):
    """A rule within one module or, if it names rows of several, across them."""

    rule: Rule
    groups: dict[int, list[Array]]
    """For each module that it reads: masks of groups × parts, where the parts are the versions and then the units.

    A rule on a column has a mask for each table, with a group for each value. One on names has one mask, with a group
    for each name.
    """
    binds_left_out: bool = False
    """A module that is left out is free of the study's rules."""


def _masks_by_value(module: Module, column: str) -> list[Array]:
    """A mask of values × parts for each of the module's tables that has any value in the column."""
    versions = labels_of(module.versions, column)
    units = labels_of(module.hardware, column)
    only_versions = versions + [set() for _ in units]
    only_units = [set[str]() for _ in versions] + units
    masks = []
    for labels_by_part in (only_versions, only_units):
        values = sorted(set().union(*labels_by_part))
        if values:
            masks.append(np.array([[value in labels for labels in labels_by_part] for value in values]))
    return masks


def _part_names(module: Module) -> list[str]:
    return [*module.versions.names, *module.hardware.names]


def _mask_by_name(module: Module, names: Sequence[str], qualified_only: bool) -> Array:
    """Names × parts. A qualified name is MODULE.NAME."""
    parts = _part_names(module)
    mask = np.array([[name == f"{module.name}.{part}" for part in parts] for name in names], dtype=bool)
    if not qualified_only:
        mask |= np.array([[name == part for part in parts] for name in names], dtype=bool)
    return mask


def _placed_by_column(rule: Rule, column: str, modules: Sequence[Module], scope: Sequence[int]) -> list[PlacedRule]:
    masks = {index: _masks_by_value(modules[index], column) for index in scope}
    placed = [PlacedRule(rule, {index: masks[index]}) for index in scope if masks[index]]
    if not placed:
        raise ValueError(f"needs the column '{column}', which no table has. Add it, or mend the rule.")
    return placed


def _placed_by_names(rule: Rule, modules: Sequence[Module], scope: Sequence[int]) -> list[PlacedRule]:
    names = rule.never_together or [rule.if_ or "", *(rule.then_one_of or ())]
    masks = [_mask_by_name(module, names, qualified_only=index not in scope) for index, module in enumerate(modules)]
    has_name = np.array([mask.any(axis=1) for mask in masks])  # modules × names
    modules_by_name = dict(zip(names, has_name.sum(axis=0), strict=True))
    for name, count in modules_by_name.items():
        if count == 0:
            parts = dict.fromkeys(part for index in scope for part in _part_names(modules[index]))
            raise ValueError(f"names '{name}', which is no row. {suggestion(name, parts)}")

    reaches_across = any(_mask_by_name(module, names, qualified_only=True).any() for module in modules)
    if reaches_across:
        for name, count in modules_by_name.items():
            if count > 1:
                raise ValueError(f"reaches across modules, and several have a row '{name}'. Write MODULE.{name}.")
        return [PlacedRule(rule, {index: [mask] for index, mask in enumerate(masks) if mask.any()})]

    has_several = has_name.sum(axis=1) > 1
    # A row that needs another is bound by the rule even in a module that has none of those.
    applies = has_several if rule.never_together else has_name[:, 0]
    if not (applies & has_several).any():
        raise ValueError("names rows that are in different modules. Write each as MODULE.NAME.")
    return [PlacedRule(rule, {index: [mask]}) for index, mask in enumerate(masks) if applies[index]]


def _placed(rule: Rule, modules: Sequence[Module], home: int | None) -> list[PlacedRule]:
    """`home` is the module in which the rule is written, if any. Raises ValueError if the rule names nothing."""
    scope = range(len(modules)) if home is None else [home]
    column = rule.per or rule.distinct
    if column:
        return _placed_by_column(rule, column, modules, scope)
    return _placed_by_names(rule, modules, scope)


def _stated(spec: StudyFile) -> Iterator[tuple[Keys, Rule, int | None]]:
    """Each rule, with where it is written and its module."""
    for index, rule in enumerate(spec.rules):
        yield ("rules", index), rule, None
    for home, entry in enumerate(spec.modules or []):
        for index, rule in enumerate(entry.rules):
            yield ("modules", home, "rules", index), rule, home


def placed_rules(spec: StudyFile, modules: Sequence[Module], document: Document) -> tuple[list[PlacedRule], list[str]]:
    """The rules, and the errors of those that name nothing."""
    rules, errors = [], []
    for keys, rule, home in _stated(spec):
        try:
            rules += _placed(rule, modules, home)
        except ValueError as error:
            errors.append(f"{document.place(*keys)}: the rule '{rule}' {error}")
    return rules, errors


def notes_on_lists(rules: Sequence[PlacedRule], modules: Sequence[Module]) -> Iterator[str]:
    """How the cells were taken that rules read, and that may be lists."""
    for rule, groups, _ in rules:
        column = rule.per or rule.distinct
        if column:
            for index in groups:
                yield from list_notes(modules[index].versions, column)
                yield from list_notes(modules[index].hardware, column)
