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


def _by_column(module: Module, column: str) -> list[Array]:
    masks, versions, units = [], labels_of(module.versions, column), labels_of(module.hardware, column)
    for labels in ([*versions, *(set() for _ in units)], [*(set() for _ in versions), *units]):
        if values := sorted(set().union(*labels)):
            masks.append(np.array([[value in own for own in labels] for value in values]))
    return masks


def _by_names(module: Module, names: Sequence[str], qualified_only: bool) -> Array:
    parts = [*module.versions.names, *module.hardware.names]
    return np.array(
        [[name == f"{module.name}.{part}" or (name == part and not qualified_only) for part in parts] for name in names]
    )


def _placed(rule: Rule, modules: Sequence[Module], home: int | None) -> list[PlacedRule]:
    """Raises ValueError if the rule names nothing."""
    scope = range(len(modules)) if home is None else [home]
    if column := rule.per or rule.distinct:
        if not (found := [PlacedRule(rule, {i: masks}) for i in scope if (masks := _by_column(modules[i], column))]):
            raise ValueError(f"needs the column '{column}', which no table has. Add it, or mend the rule.")
        return found
    names = rule.never_together or [rule.if_ or "", *(rule.then_one_of or ())]
    masks_of = {i: _by_names(module, names, i not in scope) for i, module in enumerate(modules)}
    for name, known in zip(names, np.any(np.hstack(list(masks_of.values())), axis=1), strict=True):
        if not known:
            parts = [part for i in scope for part in (*modules[i].versions.names, *modules[i].hardware.names)]
            raise ValueError(f"names '{name}', which is no row. {suggestion(name, dict.fromkeys(parts))}")
    holders = {i: [mask] for i, mask in masks_of.items() if mask.any()}
    qualified = np.hstack([_by_names(module, names, True) for module in modules]).any(axis=1)
    if qualified.any():
        for name, count in zip(names, np.sum([mask.any(axis=1) for (mask,) in holders.values()], axis=0), strict=True):
            if count > 1:
                raise ValueError(f"reaches across modules, and several have a row '{name}'. Write MODULE.{name}.")
        return [PlacedRule(rule, holders)]
    if rule.never_together:
        found = [PlacedRule(rule, {i: [mask]}) for i, (mask,) in holders.items() if mask.any(axis=1).sum() > 1]
    else:
        found = [PlacedRule(rule, {i: [mask]}) for i, (mask,) in holders.items() if mask[0].any()]
    if not any(mask.any(axis=1).sum() > 1 for each in found for (mask,) in each.groups.values()):
        raise ValueError("names rows that are in different modules. Write each as MODULE.NAME.")
    return found


def _stated(spec: StudyFile) -> Iterator[tuple[Keys, Rule, int | None]]:
    yield from ((("rules", index), rule, None) for index, rule in enumerate(spec.rules))
    for home, entry in enumerate(spec.modules or []):
        yield from ((("modules", home, "rules", index), rule, home) for index, rule in enumerate(entry.rules))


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
    for rule, groups in rules:
        column = rule.per or rule.distinct
        if column:
            for index in groups:
                yield from list_notes(modules[index].versions, column)
                yield from list_notes(modules[index].hardware, column)
