"""A design as a row of integers. Each module has the columns: versions | maintenance | hardware | votes."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from ...evaluators.base import Array
from ...study.catalogue.modules import Module
from ...study.schema.spec import Design

DTYPE = np.int16
DesignData = dict[str, Any]
"""A design as it is written under `designs:`."""


class Columns(NamedTuple):
    """Views of one module's columns. The maintenance of an unused version is 0."""

    versions: Array
    maintenance: Array
    hardware: Array
    votes: Array


def columns(module: Module, designs: Array) -> Columns:
    rows = len(module.versions)
    return Columns(designs[..., :rows], designs[..., rows : 2 * rows], designs[..., 2 * rows : -1], designs[..., -1])


def spans(modules: Sequence[Module]) -> list[slice]:
    """Where each module's columns are."""
    ends = accumulate((2 * len(module.versions) + len(module.hardware) + 1 for module in modules), initial=0)
    return [slice(start, stop) for start, stop in pairwise(ends)]


def encode(modules: Sequence[Module], design: Design) -> Array:
    """The row of a checked design."""
    row = []
    for module in modules:
        subsystem = design.modules[module.name] if design.modules and module.name else design
        counts = [(subsystem.versions or {}).get(name, 0) for name in module.versions.names]
        row += counts
        row += [
            subsystem.maintenance.get(name, 1) if n else 0
            for name, n in zip(module.versions.names, counts, strict=True)
        ]
        row += [subsystem.hardware.get(name, 0) for name in module.hardware.names]
        row.append(subsystem.votes or module.choose.votes_for(sum(counts))[0])
    return np.array(row, dtype=DTYPE)


def decode(modules: Sequence[Module], designs: Array) -> list[dict[str, Any]]:
    """Each row as the mapping that `designs:` takes."""

    def named(names: list[str], values: Array) -> list[dict[str, int]]:
        return [{name: n for name, n in zip(names, row, strict=True) if n} for row in values.tolist()]

    parts = []
    for module, span in zip(modules, spans(modules), strict=True):
        counts, levels, units, votes = columns(module, designs[:, span])
        names = module.versions.names
        fields = named(names, counts), named(names, levels), named(module.hardware.names, units), votes.tolist()
        parts.append([dict(zip(Columns._fields, values, strict=True)) for values in zip(*fields, strict=True)])
    if modules[0].name is None:
        return parts[0]
    labels = [module.name for module in modules]
    return [{"modules": dict(zip(labels, each, strict=True))} for each in zip(*parts, strict=True)]
