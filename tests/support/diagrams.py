"""A decision diagram that is written out by hand."""

import numpy as np

from nvpopt.evaluators.diagram import FAILS, WORKS, Diagram

TWO_OF_THREE = Diagram(
    blocks=np.array([2, 1, 0]),
    starts=np.array([2, 3, 5, 6]),
    if_up=np.array([FAILS, WORKS, WORKS, WORKS, 2, 3]),
    if_down=np.array([FAILS, WORKS, FAILS, 2, FAILS, 4]),
)
SYSTEM = TWO_OF_THREE.in_series_with(np.array([3]))
"""Two of the blocks 0, 1 and 2, and block 3."""
