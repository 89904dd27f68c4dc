"""What must hold of a demand, and of the capacities that are to meet it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from .. import limits
from ..document import Document
from ..errors import InputError
from ..files.headers import offer
from ..schema.spec import StudyFile
from .modules import Catalogue, Module

_NOT_WITH_DEMAND = ("lanes", "deadline", "profile", "outcomes")
"""Their models ask how many copies are right, and not which."""
_SUM_OF_SHARES = 1e-9


def _level_errors(spec: StudyFile, document: Document) -> Iterator[str]:
    place, levels = document.place("demand"), spec.demand_levels
    total = sum(row.probability for row in levels)
    if abs(float(total) - 1) > _SUM_OF_SHARES:
        yield f"{place}: the probabilities of the levels of demand sum to {total}; they must sum to 1."
    if len(levels) > limits.DEMAND_LEVELS:
        yield f"{place}: demand has {len(levels):,} levels, and the limit is {limits.DEMAND_LEVELS}. Merge some."


def _capacity_errors(table: Catalogue) -> Iterator[str]:
    try:
        capacities = table.column("capacity")
    except InputError as error:
        yield from error.messages
        return
    for row, (name, capacity) in enumerate(zip(table.names, capacities.tolist(), strict=True)):
        start = f"{table.document.place(*table.keys[row], 'capacity')}: capacity of {name} is"
        if np.isnan(capacity):
            yield f"{start} empty, though other rows of its module have one. Fill it in, if only as 0."
        elif capacity < 0:
            yield f"{start} {capacity:g}; it cannot be negative."
        elif capacity > limits.MAGNITUDE:
            yield f"{start} {capacity:g}; the limit is {limits.MAGNITUDE:g}. Use other units."


def _stray_capacities(table: Catalogue) -> Iterator[str]:
    """Nothing would read them, unless they are a resource."""
    rows = [row for row, cell in enumerate(table.cells("capacity")) if cell is not None]
    if rows and "capacity" not in table.unread:
        yield (
            f"{table.place(rows[0])}: {table.names[rows[0]]} has a capacity, but only those of versions meet the "
            "demand. Make it a version, or leave its capacity out."
        )


def demand_errors(spec: StudyFile, modules: Sequence[Module], fixed: Catalogue, document: Document) -> Iterator[str]:
    if spec.demand is None:
        return
    yield from _level_errors(spec, document)
    for key in _NOT_WITH_DEMAND:
        if getattr(spec, key) is not None:
            yield f"{document.place(key)}: the model of '{key}' cannot count capacities. Remove it, or 'demand'."

    if not any(module.has_capacity for module in modules):
        remedy = f"Add the column 'capacity', or name it with {offer('capacity')}."
        yield f"{document.place('demand')}: there is a demand, and no version has a capacity. {remedy}"
    for module in modules:
        if module.has_capacity:
            yield from _capacity_errors(module.versions)
        yield from _stray_capacities(module.hardware)
    yield from _stray_capacities(fixed)
