"""Whether a system works with some blocks down, straight from its gates or links and without the decision diagram."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from ..evaluators.base import Array
from ..study.structure.shapes import Structure


def _gates_work(structure: Structure, up: Mapping[str, Array], samples: int) -> Array:
    """Each gate's inputs are blocks, by name, and earlier gates, by number. The last gate is the system."""
    gates: list[Array] = []
    for needed, inputs, _ in structure.gates:
        working = np.zeros(samples, dtype=np.int16)
        for source in inputs:
            working += up[source] if isinstance(source, str) else gates[source]
        gates.append(working >= needed)
    return gates[-1]


def _ends_are_joined(structure: Structure, up: Mapping[str, Array], samples: int) -> Array:
    """Spread out from one end over the links that are up, until nothing more is reached."""
    source, target = structure.ends
    reached = defaultdict(lambda: np.zeros(samples, dtype=bool), {source: np.ones(samples, dtype=bool)})
    is_spreading = True
    while is_spreading:
        is_spreading = False
        for first, second, block in structure.links:
            crossing = up[block] & (reached[first] != reached[second])
            reached[first] |= crossing
            reached[second] |= crossing
            is_spreading |= bool(crossing.any())
    return reached[target]


def structure_works(structure: Structure, up: Mapping[str, Array], samples: int) -> Array:
    """For each sample. `up` says for each block, by name, in which samples it works."""
    if structure.links:
        return _ends_are_joined(structure, up, samples)
    return _gates_work(structure, up, samples)
