"""The points of a front that its table and its charts single out."""

from __future__ import annotations

from ....analysis.explore.choosing import knee_of
from ....analysis.explore.scales import scales_of
from ....answers.commands import Solved
from ...formatting.numbers import Legend

LISTED = 20
"""How many points a table for the terminal or for paper holds."""


def knee_row(answer: Solved, legend: Legend) -> int | None:
    """A selection of points has no knee of its own, which could be taken for that of the front."""
    if answer.selected_from:
        return None
    return knee_of(answer.designs, scales_of(answer.objectives, legend.metrics))
