"""Whether a system works with some blocks down, straight from its gates or links and without the decision diagram."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from ..evaluators.base import Array
from ..study.structure.shapes import Structure


def structure_works(structure: Structure, up: Mapping[str, Array], samples: int) -> Array:
    if not structure.links:
        gates: list[Array] = []
        for needed, inputs, _ in structure.gates:
            working = (up[each] if isinstance(each, str) else gates[each] for each in inputs)
            gates.append(sum(working, np.zeros(samples, dtype=np.int16)) >= needed)
        return gates[-1]
    reached = defaultdict(lambda: np.zeros(samples, dtype=bool), {structure.ends[0]: np.ones(samples, dtype=bool)})
    spreading = True
    while spreading:
        spreading = False
        for first, second, block in structure.links:
            crossing = up[block] & (reached[first] != reached[second])
            reached[first], reached[second] = reached[first] | crossing, reached[second] | crossing
            spreading |= bool(crossing.any())
    return reached[structure.ends[1]]
