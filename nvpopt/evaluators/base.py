"""The general names that the layers above take from the evaluators, gathered for one import."""

from .arrays import Array, by_shape, distinct_rows, pieces
from .chance import CERTAIN, Chance
from .errors import OutOfReach
from .rounding import TOLERANCE, common_step, tie_starts

__all__ = [
    "CERTAIN",
    "TOLERANCE",
    "Array",
    "Chance",
    "OutOfReach",
    "by_shape",
    "common_step",
    "distinct_rows",
    "pieces",
    "tie_starts",
]
