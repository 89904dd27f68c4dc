"""Availability over an operating cycle and its cost, after Xie, Xiong and Ng (2014).

Each version alternates between working and being repaired, and every repair removes one fault.
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import clock
from .base import CERTAIN, Array, Chance, OutOfReach, by_shape, pieces
from .birth_chain import chains_in_states, state_probabilities
from .copies import unless
from .panels import ORDER, Panels
from .proof_tests import ProofTest, free_of_hidden
from .vote import at_least

Rates = tuple[Array, Array]
"""A version's failure rates λ_j and repair rates μ_j, one of each for every fault.

A version that fails and is repaired for ever has just the two numbers, as arrays with no axis.
"""


class Tested(NamedTuple):
    """A version that also has hidden failures, which are independent of its revealed ones."""

    revealed: Rates
    test: ProofTest


_FINEST_LEVEL = 7
_MOST_NODES = 8_000_000


def geometric_rates(
    hazard_rate: float,
    hazard_factor: float,
    repair_rate: float,
    repair_factor: float,
    faults: int,
    maintenance: float = 1,
) -> Rates:
    """λ_j = D·k^j of (6), and μ_j = k_i·E₀·r^j of (7) and (10)."""
    removed = np.arange(faults, dtype=float)
    return hazard_rate * hazard_factor**removed, maintenance * repair_rate * repair_factor**removed


def _revealed(versions: Sequence[Rates], times: Array) -> Chance:
    """Versions × times: each is up."""
    found, counted = np.empty((2, len(versions), len(times))), [np.ndim(rates[0]) > 0 for rates in versions]
    chains = [np.ravel(rates, order="F").astype(float) for rates in compress(versions, counted)]
    for row, states in zip(np.flatnonzero(counted), chains_in_states(chains, times), strict=True):
        found[:, row] = (states @ _by_parity(states.shape[1])).T
    if lasting := [row for row, is_counted in enumerate(counted) if not is_counted]:
        hazard, repair = np.array([versions[row] for row in lasting], dtype=float).T[..., None]
        fresh, settled = Chance.of_hazard((hazard + repair) * times)
        down, up = np.array([hazard, repair + (hazard + repair == 0)]) / (hazard + repair + (hazard + repair == 0))
        found[:, lasting] = up + down * fresh, down * settled
    return Chance(*found).tidy()


@lru_cache(maxsize=64)
def _by_parity(states: int) -> Array:
    """States × (up, down)."""
    return np.eye(2)[np.arange(states) % 2]


def version_availability(rates: Rates, times: ArrayLike) -> Chance:
    """One version is up at each of `times`, for any sequences of rates."""
    return _revealed([rates], np.atleast_1d(np.asarray(times, dtype=float))).take(0)


def _are_up(versions: Sequence[Rates | Tested], times: Array, anchors: Array | None = None) -> Array:
    """2 × versions × times."""
    found = np.array(_revealed([each.revealed if isinstance(each, Tested) else each for each in versions], times))
    for row, each in enumerate(versions):
        if isinstance(each, Tested):
            clock.check()
            found[:, row] = Chance(*found[:, row]).both(free_of_hidden(each.test, times, anchors)).tidy()
    return found


def version_hazard(rates: Rates | Tested, times: Array) -> Array:
    """The rate at which a version that is up fails, averaged over the faults that it may have left."""
    if isinstance(rates, Tested):
        return version_hazard(rates.revealed, times) + rates.test.hidden_rate
    if np.ndim(rates[0]) == 0:
        return np.full(len(times), rates[0])
    up = state_probabilities(np.column_stack(rates).ravel().astype(float), times)[:, 0::2]
    return up[:, :-1] @ rates[0] / np.maximum(up.sum(axis=1), 1e-308)


class Curves:
    """The availability of each of a list of versions over [0, horizon], computed once, when first needed.

    The grid's panels double in width from the time scale of the fastest rate. Each level halves them all.
    """

    def __init__(self, versions: Sequence[Rates], horizon: float) -> None:
        self.versions: list[Rates | Tested] = list(versions)
        self.horizon = horizon
        fastest = max((np.max(rates, initial=0.0) for rates in versions), default=0.0)
        octaves = int(np.ceil(np.log2(max(fastest * horizon / 2, 1.0))))
        self._start(np.append(0.0, horizon * 2.0 ** np.arange(-octaves, 1)))

    def _start(self, edges: Array) -> None:
        self._panels = [Panels(edges)]
        self._tables: dict[int, tuple[Array, Array]] = {}
        """For each level: each version's row of the table or −1, and the table."""
        self._hazards: dict[tuple[int, int], Array] = {}

    def with_edges(self, edges: Array) -> Curves:
        """The same versions, and any that are added to either, on a grid with these further edges."""
        other = copy.copy(self)
        other._start(np.union1d(self._panels[0].edges, edges))  # noqa: SLF001
        return other

    def panels(self, level: int) -> Panels:
        while len(self._panels) <= level:
            self._panels.append(self._panels[-1].halved())
        return self._panels[level]

    def times(self, level: int) -> Array:
        """The nodes of the grid, and then the horizon."""
        return np.append(self.panels(level).nodes, self.horizon)

    def at(self, members: Array, level: int) -> Chance:
        """The curves of the versions numbered in `members`, with time along a new last axis."""
        panels = self.panels(level)
        rows, table = self._tables.get(level) or (np.zeros(0, dtype=np.intp), np.zeros((2, 0, len(panels.nodes) + 1)))
        if more := len(self.versions) - len(rows):
            rows = np.append(rows, [-1] * more)
        if (places := rows[members]).min(initial=0) < 0:
            fresh, rows, known = np.unique(members[places < 0]).tolist(), rows.copy(), int(rows.max()) + 1
            if known + len(fresh) > table.shape[1]:
                table = np.hstack([table, np.empty((2, min(known + len(fresh), len(rows) - known), table.shape[2]))])
            anchors = np.append(np.repeat(panels.edges[:-1] + panels.widths / 2, ORDER), panels.nodes[-1])
            rows[fresh] = known + np.arange(len(fresh))
            for some in pieces(len(fresh), 20_000 // len(anchors)):
                table[:, rows[fresh[some]]] = _are_up(
                    [self.versions[each] for each in fresh[some]], self.times(level), anchors
                )
            self._tables[level], places = (rows, table), rows[members]
        return Chance(table[0][places], table[1][places])

    def hazards(self, members: Array, level: int) -> Array:
        """`version_hazard` on the same grid."""
        distinct, which = np.unique(members, return_inverse=True)
        for member in distinct.tolist():
            if (member, level) not in self._hazards:
                clock.check()
                self._hazards[member, level] = version_hazard(self.versions[member], self.times(level))
        return np.array([self._hazards[member, level] for member in distinct.tolist()])[which.reshape(members.shape)]

    def sampled(self, members: Array, times: Array) -> Chance:
        """`at`, for any times. Nothing is kept."""
        distinct, which = np.unique(members, return_inverse=True)
        return Chance(*_are_up([self.versions[member] for member in distinct], times)).take(
            which.reshape(members.shape)
        )

    def smooth_level(self, members: Array) -> int:
        """The first level whose grid resolves the curves of these versions."""
        for level in range(_FINEST_LEVEL):
            down, panels = self.at(members, level).bad[:, :-1], self.panels(level)
            if (panels.roughness(down) @ panels.widths <= 1e-8 * (down @ panels.weights)).all():
                return level
        return _FINEST_LEVEL


class Voter(NamedTuple):
    """One module of each design in a batch."""

    members: Array
    """Slots × designs: the number of each version in `Curves`, with −1 in the unused slots at the end."""
    votes: Array
    """m, for each design."""
    hardware: Chance = CERTAIN
    """The shared hardware is up."""
    lane: Chance = CERTAIN
    """A version's own unit is up."""


class Availability(NamedTuple):
    """The summary of A(t) for each design."""

    minimum: Chance
    mean: Chance
    """(2)."""
    final: Chance
    worst_time: Array


def system_curve(look_up: Callable[[Array], Chance], modules: Sequence[Voter], designs: Array) -> Chance:
    """A(t) of (1) for modules in series: the chosen designs × the times at which `look_up` gives versions' curves."""

    def column(chance: Chance, rows: Array) -> Chance:
        return chance.take((rows, None)) if chance.good.ndim else chance

    total = CERTAIN
    for module in modules:
        members = module.members[:, designs]
        curve = None
        for rows, n, m in by_shape((members >= 0).sum(axis=0), module.votes[designs]):
            versions = look_up(members[:n, rows])
            if module.lane is not CERTAIN:
                versions = versions.both(column(module.lane, designs[rows]))
            if curve is None:
                curve = np.empty((2, len(designs), versions.good.shape[-1]))
            curve[0, rows], curve[1, rows] = at_least(m, versions)
        assert curve is not None
        up = Chance(*curve)
        if module.hardware is not CERTAIN:
            up = up.both(column(module.hardware, designs))
        total = up if total is CERTAIN else total.both(up)
    return total


def _summarise(curve: Chance, panels: Panels, extremes: bool) -> tuple[Array, Array]:
    """The fields of `Availability` as rows, and whether the grid resolves each design's curve."""
    up, down = (np.ascontiguousarray(side[:, :-1]) for side in curve)
    final = curve.take((slice(None), -1))
    mean = Chance(up @ panels.weights / panels.edges[-1], down @ panels.weights / panels.edges[-1])
    mostly_up = mean.bad <= mean.good
    small = down if mostly_up.all() else np.where(mostly_up[:, None], down, up)
    # Gauss's rule is exact to twice the degree that the roughness measures, so its error is far below this.
    # What does not vary, such as the hardware's share, must not excuse an error in what does.
    varying = np.minimum(*mean) - np.where(mostly_up, down[:, 0], 0.0) * (1 - 1e-7)
    resolved = panels.roughness(small) @ panels.widths <= 1e-6 * np.abs(varying) * panels.edges[-1] + 1e-300
    worst, when = final, np.full(len(up), panels.edges[-1])
    if extremes:
        # Where the system is more often down than up, the logarithm keeps the digits of a tiny availability.
        low = down.max(axis=1) > 0.5
        if low.any():
            down[low] = np.minimum(Chance(up[low], down[low]).hazard(), 700.0)
        top, when, rough = panels.maximum(down)
        resolved &= (rough <= 1e-8 * np.where(low, 1.0, top) + 1e-300) | (top >= 700)
        peak = Chance(np.where(low, np.exp(-top), 1 - top), np.where(low, -np.expm1(-top), top))
        at_end = np.where(low, final.good <= peak.good, final.bad >= peak.bad)
        worst, when = Chance(*np.where(at_end, final, peak)), np.where(at_end, panels.edges[-1], when)
    return np.array([*worst, *mean, *final, when]), resolved


def _refined(curves: Curves, count: int, fields: int, figures_of: Callable[[Array, int], tuple[Array, Array]]) -> Array:
    """Fields × designs. A design whose curve the grid does not resolve is computed again on a finer one."""
    figures, pending = np.empty((fields, count)), np.arange(count)
    for level in range(_FINEST_LEVEL + 1):
        if len(curves.panels(0).widths) * ORDER << level > _MOST_NODES:
            break
        resolved = np.empty(len(pending), dtype=bool)
        for block in pieces(len(pending), 400_000 // len(curves.panels(level).nodes)):
            figures[:, pending[block]], resolved[block] = figures_of(pending[block], level)
        if not len(pending := pending[~resolved]):
            return figures
    raise OutOfReach("the availability changes too sharply over time to be resolved. Shorten the horizon.")


def summary(curves: Curves, count: int, curve_of: Callable[[Array, int], Chance], extremes: bool) -> Availability:
    """The least, mean and last value of any chance that follows the curves. `curve_of(designs, level)` gives it."""

    seen = np.empty((2, count))

    def summarised(designs: Array, level: int) -> tuple[Array, Array]:
        curve = curve_of(designs, level)
        if extremes and not level:
            seen[:, designs] = curve.good.min(axis=1), curve.bad.max(axis=1)
        if not (undefined := np.isnan(curve.bad[:, 0])).any():
            return _summarise(curve, curves.panels(level), extremes)
        found, resolved = _summarise(unless(undefined[:, None], curve), curves.panels(level), extremes)
        return np.where(undefined, np.nan, found), resolved | undefined

    figures = _refined(curves, count, 7, summarised)
    if not extremes:
        figures[[0, 1, 6]] = np.nan
    else:  # bounds count on the worst value being no better than any on the first grid
        figures[:2] = np.minimum(figures[0], seen[0]), np.maximum(figures[1], seen[1])
    worst, mean, final = map(Chance, *Chance(figures[0:6:2], figures[1:6:2]).tidy())
    return Availability(worst, mean, final, figures[6])


def mean_rate(curves: Curves, count: int, rate_of: Callable[[Array, int], Array]) -> Array:
    """The same for the mean of a rate."""

    def mean(designs: Array, level: int) -> tuple[Array, Array]:
        rates, panels = np.ascontiguousarray(rate_of(designs, level)[:, :-1]), curves.panels(level)
        total = rates @ panels.weights
        return total / curves.horizon, panels.roughness(rates) @ panels.widths <= 1e-6 * total + 1e-300

    return _refined(curves, count, 1, mean)[0]


def availability(curves: Curves, modules: Sequence[Voter], extremes: bool = True) -> Availability:
    """The true minimum, the mean and the end value of A(t); `extremes=False` skips the minimum."""

    def curve_of(designs: Array, level: int) -> Chance:
        return system_curve(partial(curves.at, level=level), modules, designs)

    return summary(curves, len(modules[0].votes), curve_of, extremes)


def lifecycle_cost(
    build: ArrayLike, teams: ArrayLike, downtime: ArrayLike, horizon: float, operation: float, risk: float
) -> Array:
    """C_total of (13) = C_d + c_o·L + Σ k_i·φ_i·E_i0·L + c_r·downtime; `teams` is Σ k_i·φ_i·E_i0."""
    return np.asarray(build) + (operation + np.asarray(teams)) * horizon + risk * np.asarray(downtime)
