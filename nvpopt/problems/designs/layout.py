"""A design as a row of integers. Each module has the columns: versions | maintenance | hardware | votes.

With the versions a and b and one kind of unit, the row 2 1 | 1 3 | 2 | 2 is two copies of a and one of b, the latter
with maintenance 3, on two units and with a vote of 2. A system's row is its modules' rows, one after the other.
A module that is left out has only zeros, and a vote of 1.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from ...evaluators.base import Array
from ...study.catalogue.modules import Module
from ...study.schema.spec import Design, ModuleDesign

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
    """Split the last axis of one module's designs. Writing to a part changes the designs."""
    rows = len(module.versions)
    return Columns(
        versions=designs[..., :rows],
        maintenance=designs[..., rows : 2 * rows],
        hardware=designs[..., 2 * rows : -1],
        votes=designs[..., -1],
    )


def spans(modules: Sequence[Module]) -> list[slice]:
    """Where each module's columns are."""
    widths = [2 * len(module.versions) + len(module.hardware) + 1 for module in modules]
    return [slice(start, stop) for start, stop in pairwise(accumulate(widths, initial=0))]


def _encode_module(module: Module, design: ModuleDesign) -> list[int]:
    used = design.versions or {}
    counts = [used.get(name, 0) for name in module.versions.names]
    maintenance = [design.maintenance.get(name, 1) if used.get(name) else 0 for name in module.versions.names]
    units = [design.hardware.get(name, 0) for name in module.hardware.names]
    votes = design.votes or (module.choose.votes_for(sum(counts))[0] if any(counts) else 1)
    return [*counts, *maintenance, *units, votes]


def encode(modules: Sequence[Module], design: Design) -> Array:
    """The row of a checked design."""
    row = []
    for module in modules:
        if design.modules and module.name:
            row += _encode_module(module, design.modules[module.name])
        else:
            row += _encode_module(module, design)
    return np.array(row, dtype=DTYPE)


def _by_name(names: list[str], numbers: list[int]) -> dict[str, int]:
    return {name: number for name, number in zip(names, numbers, strict=True) if number}


def _decode_module(module: Module, designs: Array) -> list[DesignData]:
    version_names = module.versions.names
    unit_names = module.hardware.names
    as_lists = [part.tolist() for part in columns(module, designs)]
    return [
        {
            "versions": _by_name(version_names, counts),
            "maintenance": _by_name(version_names, maintenance),
            "hardware": _by_name(unit_names, units),
            "votes": votes,
        }
        for counts, maintenance, units, votes in zip(*as_lists, strict=True)
    ]


def decode(modules: Sequence[Module], designs: Array) -> list[DesignData]:
    """Each row as the mapping that `designs:` takes."""
    by_module = {
        module.name: _decode_module(module, designs[:, span])
        for module, span in zip(modules, spans(modules), strict=True)
    }
    if None in by_module:  # a study with no `modules`
        return by_module[None]
    by_design = zip(*by_module.values(), strict=True)
    return [{"modules": dict(zip(by_module, parts, strict=True))} for parts in by_design]
