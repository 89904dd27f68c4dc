"""The least, mean and last availability of a system over an operating cycle, after Xie, Xiong and Ng (2014).

The system's curve is formed from those of its versions at the nodes of a grid. Designs whose curve that grid does not
resolve are computed again on a finer one.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from .arrays import Array, by_shape, pieces
from .chance import CERTAIN, Chance
from .copies import unless
from .curves import FINEST_LEVEL, Curves
from .errors import OutOfReach
from .panels import ORDER, Panels
from .repairable import Compound, Rates, geometric_rates, version_availability, version_hazard
from .rounding import TINY
from .vote import at_least

__all__ = [
    "Availability",
    "Compound",
    "Curves",
    "Rates",
    "Voter",
    "availability",
    "geometric_rates",
    "means",
    "summary",
    "version_availability",
    "version_hazard",
]

_MOST_NODES = 8_000_000
"""No grid is finer than this, which bounds the memory."""
_VALUES_AT_ONCE = 400_000
"""Designs × nodes that are computed together."""
_MEAN_ROUGHNESS = 1e-6
"""The relative roughness allowed in a mean. Gauss's rule is exact to twice the degree that the roughness measures, so
its error is far below this."""
_PEAK_ROUGHNESS = 1e-8
"""The same at a minimum, which is interpolated and so has no such reserve."""
_CONSTANT_SHARE_KEPT = 1e-7
"""So much of a constant unavailability still counts as varying, since its rounding shows as roughness."""
_LARGEST_HAZARD = 700.0
"""An availability of e^−700 is as good as 0, and its logarithm is still finite."""


class Voter(NamedTuple):
    """One module of each design in a batch."""

    members: Array
    """Slots × designs: the number of each version in `Curves`, with −1 in the unused slots at the end."""
    votes: Array
    """m, for each design."""
    hardware: Chance = CERTAIN
    """The shared hardware is up, for each design."""
    lane: Chance = CERTAIN
    """A version's own unit is up, for each design."""


class Availability(NamedTuple):
    """The summary of A(t) for each design."""

    minimum: Chance
    mean: Chance
    """The mean over the horizon, (2)."""
    final: Chance
    worst_time: Array
    """When the minimum is reached."""


def _module_curve(look_up: Callable[[Array], Chance], module: Voter, designs: Array) -> Chance:
    """The chosen designs × times: enough versions of the module are up, and so is its hardware."""
    members = module.members[:, designs]
    curve = None
    for rows, n, m in by_shape((members >= 0).sum(axis=0), module.votes[designs]):
        versions = look_up(members[:n, rows])
        if module.lane is not CERTAIN:
            versions = versions.both(module.lane.take((designs[rows], None)))
        if curve is None:
            curve = np.empty((2, len(designs), versions.good.shape[-1]))
        curve[0, rows], curve[1, rows] = at_least(m, versions)
    assert curve is not None  # there is at least one design
    if module.hardware is CERTAIN:
        return Chance(*curve)
    return Chance(*curve).both(module.hardware.take((designs, None)))


def system_curve(look_up: Callable[[Array], Chance], modules: Sequence[Voter], designs: Array) -> Chance:
    """A(t) of (1) for modules in series: the chosen designs × the times at which `look_up` gives versions' curves."""
    up = _module_curve(look_up, modules[0], designs)
    for module in modules[1:]:
        up = up.both(_module_curve(look_up, module, designs))
    return up


def _mean(at_nodes: Chance, panels: Panels) -> tuple[Chance, Array]:
    """The mean of each curve (designs × nodes), and whether the grid resolves its smaller side."""
    up, down = at_nodes
    horizon = panels.edges[-1]
    mean = Chance(up @ panels.weights / horizon, down @ panels.weights / horizon)
    mostly_up = mean.bad <= mean.good
    smaller_side = down if mostly_up.all() else np.where(mostly_up[:, None], down, up)
    # What does not vary, such as the hardware's share, must not excuse an error in what does.
    constant = np.where(mostly_up, down[:, 0], 0.0)
    varying = np.minimum(*mean) - constant * (1 - _CONSTANT_SHARE_KEPT)
    allowed = _MEAN_ROUGHNESS * np.abs(varying) * horizon + TINY
    return mean, panels.roughness(smaller_side) @ panels.widths <= allowed


def _minimum(at_nodes: Chance, final: Chance, panels: Panels) -> tuple[Chance, Array, Array]:
    """The minimum of each curve, its time, and whether the grid resolves it."""
    # The minimum is the peak of the unavailability. Where that passes 1/2, −log(availability) takes its place, which
    # peaks at the same time and keeps the digits of a tiny availability.
    badness = at_nodes.bad
    in_logs = badness.max(axis=1) > 0.5
    if in_logs.any():
        badness = badness.copy()
        badness[in_logs] = np.minimum(at_nodes.take(in_logs).hazard(), _LARGEST_HAZARD)
    peak, peak_time, roughness = panels.maximum(badness)
    allowed = _PEAK_ROUGHNESS * np.where(in_logs, 1.0, peak) + TINY  # an error in a logarithm is relative already
    resolved = (roughness <= allowed) | (peak >= _LARGEST_HAZARD)
    at_peak = Chance(*np.where(in_logs, Chance.of_hazard(peak), Chance.of_failure(peak)))

    # The value at the horizon is computed and not interpolated, so it wins a tie.
    ends_worst = np.where(in_logs, final.good <= at_peak.good, final.bad >= at_peak.bad)
    worst = Chance(*np.where(ends_worst, final, at_peak))
    return worst, np.where(ends_worst, panels.edges[-1], peak_time), resolved


_SUMMARY_FIELDS = 7


def _summarise(curve: Chance, panels: Panels, extremes: bool) -> tuple[Array, Array]:
    """The arrays of `Availability` as rows, and whether the grid resolves each design's curve."""
    at_nodes = Chance(np.ascontiguousarray(curve.good[:, :-1]), np.ascontiguousarray(curve.bad[:, :-1]))
    final = curve.take((slice(None), -1))
    mean, resolved = _mean(at_nodes, panels)
    if not extremes:
        unknown = np.full(len(resolved), np.nan)
        return np.array([unknown, unknown, *mean, *final, unknown]), resolved
    worst, worst_time, minimum_resolved = _minimum(at_nodes, final, panels)
    return np.array([*worst, *mean, *final, worst_time]), resolved & minimum_resolved


def _refined(curves: Curves, count: int, fields: int, figures_of: Callable[[Array, int], tuple[Array, Array]]) -> Array:
    """Fields × designs, each design from the first grid that resolves it.

    `figures_of(designs, level)` returns their figures, and which of them that level resolves.
    """
    figures = np.empty((fields, count))
    pending = np.arange(count)
    coarsest_nodes = len(curves.panels(0).widths) * ORDER
    for level in range(FINEST_LEVEL + 1):
        if coarsest_nodes * 2**level > _MOST_NODES:
            break
        resolved = np.empty(len(pending), dtype=bool)
        for piece in pieces(len(pending), _VALUES_AT_ONCE // len(curves.panels(level).nodes)):
            figures[:, pending[piece]], resolved[piece] = figures_of(pending[piece], level)
        pending = pending[~resolved]
        if not len(pending):
            return figures
    raise OutOfReach("the availability changes too sharply over time to be resolved. Shorten the horizon.")


def summary(curves: Curves, count: int, curve_of: Callable[[Array, int], Chance], extremes: bool) -> Availability:
    """The least, mean and last value of any chance that follows the curves, for `count` designs.

    `curve_of(designs, level)` gives it, designs × `curves.times(level)`. A curve of NaN has figures of NaN, and so have
    the minimum and its time without `extremes`.
    """
    worst_on_first_grid = np.full((2, count), np.nan)

    def summarised(designs: Array, level: int) -> tuple[Array, Array]:
        curve = curve_of(designs, level)
        if extremes and level == 0:
            worst_on_first_grid[:, designs] = curve.good.min(axis=1), curve.bad.max(axis=1)
        undefined = np.isnan(curve.bad[:, 0])
        if not undefined.any():
            return _summarise(curve, curves.panels(level), extremes)
        figures, resolved = _summarise(unless(undefined[:, None], curve), curves.panels(level), extremes)
        return np.where(undefined, np.nan, figures), resolved | undefined

    figures = _refined(curves, count, _SUMMARY_FIELDS, summarised)
    # The search's bounds count on the worst value being no better than any on the first grid, even by rounding.
    figures[0] = np.minimum(figures[0], worst_on_first_grid[0])
    figures[1] = np.maximum(figures[1], worst_on_first_grid[1])
    chances = Chance(good=figures[0:6:2], bad=figures[1:6:2]).tidy()
    return Availability(minimum=chances.take(0), mean=chances.take(1), final=chances.take(2), worst_time=figures[6])


def means(curves: Curves, count: int, fields: int, values_of: Callable[[Array, int], Array]) -> Array:
    """Fields × designs: the means over the horizon of figures that follow the curves, and are never negative.

    `values_of(designs, level)` gives them, fields × designs × `curves.times(level)`. The grid resolves each field, and
    so every sum of them with positive weights.
    """

    def mean(designs: Array, level: int) -> tuple[Array, Array]:
        panels = curves.panels(level)
        values = np.ascontiguousarray(values_of(designs, level)[..., :-1])
        integrals = values @ panels.weights
        resolved = panels.roughness(values) @ panels.widths <= _MEAN_ROUGHNESS * integrals + TINY
        return integrals / curves.horizon, resolved.all(axis=0)

    return _refined(curves, count, fields, mean)


def availability(curves: Curves, modules: Sequence[Voter], extremes: bool = True) -> Availability:
    """The true minimum, mean and end value of A(t) for modules in series; `extremes=False` skips the minimum."""

    def curve_of(designs: Array, level: int) -> Chance:
        return system_curve(partial(curves.at, level=level), modules, designs)

    return summary(curves, len(modules[0].votes), curve_of, extremes)
