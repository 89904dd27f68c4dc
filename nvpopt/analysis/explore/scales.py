"""The scale on which an objective is drawn. Weights and the knee use it too, so that they agree with the chart."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...answers.labels import label_of, module_in, name_in
from ...answers.records import Data, DesignEntry, Objective
from ...answers.scores import Entries
from ...evaluators.base import Array

_WIDEST_LINEAR = 100
"""Past this ratio of the largest value to the smallest, a linear scale crowds most points into one corner."""


def column(designs: Sequence[DesignEntry], label: str) -> Array:
    """One metric of each design. It is not finite where the metric has no value."""
    if isinstance(designs, Entries):
        return designs.scores.values[label]  # A front may be too large to make a record of every point.
    return np.array([entry.metrics.get(label) for entry in designs], dtype=float)


def edge_for_zero(values: Array) -> float:
    """Where a log scale shows 0: a decade below all else."""
    positive = values[values > 0]
    return float(positive.min()) / 10 if len(positive) else 0.1


@dataclass(frozen=True)
class Scale:
    """A metric as charts show it. A probability is shown as the chance of failure, which keeps its digits."""

    label: str
    lower_is_better: bool
    is_probability: bool

    @classmethod
    def of(cls, objective: Objective, declared: Data) -> Scale:
        """`declared` is the `metrics` of a legend, which saved results hold too."""
        metric = declared[name_in(objective.metric)]
        minimized = objective.sense == "minimize"
        if metric["complement"] and not metric["lower_is_better"]:
            failure_side = label_of(module_in(objective.metric), metric["complement"])
            return cls(failure_side, not minimized, is_probability=True)
        return cls(objective.metric, minimized, metric["unit"] == "probability")

    def is_logarithmic(self, values: Array) -> bool:
        if self.is_probability:
            return True
        positive = values[np.isfinite(values) & (values > 0)]
        if not len(positive) or (values < 0).any():
            return False
        return bool(positive.max() > _WIDEST_LINEAR * positive.min())

    def shortfalls(self, designs: Sequence[DesignEntry]) -> Array:
        """How far along this scale each design lies: 0 for the best of them, and 1 for the worst."""
        values = column(designs, self.label)
        if self.is_logarithmic(values):
            values = np.log(np.maximum(values, edge_for_zero(values)))

        finite = np.isfinite(values)
        places = np.zeros(len(values))
        if finite.any() and np.ptp(values[finite]) > 0:
            places = (values - values[finite].min()) / np.ptp(values[finite])
        # An objective is defined for every feasible design, so one with no value is endless, as an mttf can be.
        places[~finite] = 1.0
        return places if self.lower_is_better else 1 - places


def scales_of(objectives: Sequence[Objective], declared: Data) -> list[Scale]:
    return [Scale.of(objective, declared) for objective in objectives]
