"""The renewal process of back-to-back runs, each of which fails with probability q = 1 − p.

Everything follows from Z(t) = Σ p^(n−1)·P(S_n ≤ t), where S_n is the time at which run n ends. With p = 1 it is the
renewal function, and q·Z(t) is the probability of a failure by t. Only the n for which S_n may lie on either side of
t need any work, so the cost grows with the square root of the number of runs. Their sum is formed in the frequency
domain, on a lattice that keeps the mean and is refined until the answer settles. Jumps, such as the one at the
deadline, are summed apart and one continuous step is applied exactly, so nothing rings.
"""

from __future__ import annotations

import numpy as np

from .. import clock
from .base import TOLERANCE, Array, Chance, OutOfReach, common_step
from .cycle import Cycle, Law, between, tail_sums
from .distributions import edges_within
from .long_missions import Renewals, steady_state
from .panels import Panels
from .run_window import NEGLECT, NEVER_FAILS, SMALLEST, Window, lattice_sum, log_mgf, window_of

_ACCURACY = 1e-7
"""The relative change at which refining the lattice stops."""

_MAX_POINTS = 2**23
"""The largest lattice, for the sake of memory."""

_FEW_SUMS = 300_000
"""Listing this many ends of runs is quicker than a lattice."""

_MOST_SUMS = 12_000_000
"""So many are listed where a lattice would not be accurate."""

_SUMS_PER_RUN = 500
"""Each run that is listed takes the time of this many sums, beside its own."""

_FEW_RUNS = 500
"""A listing is tried first only for fewer runs than this."""

_SAME_TIME = 1e-15
"""Two ends that differ by less than this share of the mission are one."""

_NEGLIGIBLE_SHARE = 1e-25

_STEEPEST_TILT = 20
"""The long-mission limit is integrated on panels that resolve e^θx only if θx stays below this."""

_LOG_SMALLEST_FLOAT = -745


def renewals(cycle: Cycle, run: Chance, t: float) -> Renewals:
    """Z(t) and the mission reliability, both to about 7 digits on the small side."""
    t *= 1 + TOLERANCE  # a run that ends with the mission counts, however the floats round
    if t < cycle.end:
        return _short_mission(cycle, run, t)
    law = Law(cycle)
    return _long_mission(law, run, t) or _on_finer_lattices(law, run, t)


def _short_mission(cycle: Cycle, run: Chance, t: float) -> Renewals:
    """A run longer than t ends the count like a failure does. Leaving those out keeps a tiny Z(t) accurate."""
    fits = cycle.ended(np.array([t])).take(0)
    if not cycle.cut:
        by_end = cycle.ended(np.array([cycle.end])).take(0)
        too_long = np.maximum(between(fits, by_end), 0.0)
        fits = Chance(fits.good / by_end.good, too_long / by_end.good)
    if fits.good == 0:
        return Renewals(np.array(0.0), NEVER_FAILS)

    goes_on = run.both(fits)
    fitting_runs = Law(cycle._replace(end=t, cut=False))
    tries, never_stops = _on_finer_lattices(fitting_runs, goes_on, t)
    runs = tries * fits.good

    # The mission is survived if nothing stops the count by t, or if what stops it is a run that is too long.
    survives = np.array(1.0)
    if goes_on.bad > 0:
        survives = (fits.bad + run.bad * fits.good * never_stops.good) / goes_on.bad
    return Renewals(runs, Chance(survives, run.bad * runs).tidy())


def _long_mission(law: Law, run: Chance, t: float) -> Renewals | None:
    """The long-mission limit, R(t) = C·e^−θt with p·E[e^θT] = 1, if the mission is long enough for it to hold."""
    cycle = law.cycle
    hazard = float(run.hazard())
    panels = Panels(edges_within([*cycle.edges, *law.at], cycle.end)).halved()
    x = panels.nodes
    weights = (law.beyond(x) + law.atoms_beyond(x)) * panels.weights

    mean = weights.sum()
    if not mean or hazard * cycle.end > _STEEPEST_TILT * mean:
        return None
    spread = 2 * (weights @ x) / mean**2
    if not law.forgets(t, mean, spread, hazard):
        return None

    runs, survives = steady_state(x, weights[None], run.take(None), t)  # as a batch of one design
    return Renewals(runs[0], survives.take(0))


def _next_ends(
    ends: Array, weights: Array, atoms: Array, masses: Array, fitting: Array, t: float
) -> tuple[Array, Array]:
    """The times at which the next run can end, with their weights. After each end, the first `fitting` atoms fit."""
    earlier = np.repeat(np.arange(len(ends)), fitting)
    first_of_earlier = np.cumsum(fitting) - fitting
    atom = np.arange(len(earlier)) - first_of_earlier[earlier]
    ends = ends[earlier] + atoms[atom]
    weights = weights[earlier] * masses[atom]

    order = np.argsort(ends)
    ends, weights = ends[order], weights[order]
    distinct = np.flatnonzero(np.diff(ends, prepend=-np.inf) > _SAME_TIME * t)
    ends, weights = ends[distinct], np.add.reduceat(weights, distinct)

    matters = weights > _NEGLIGIBLE_SHARE * weights.sum()
    return ends[matters], weights[matters]


def _listed_atoms(law: Law, window: Window, hazard: float, t: float, survival: bool, most: int) -> float | None:
    """`_atoms_alone`, by listing every time at which a run can end. None if that takes more than `most` terms."""
    tilted_masses = np.exp(np.log(law.mass) + window.tilt * law.at - hazard)
    with np.errstate(divide="ignore"):
        log_from_atom = np.log(tail_sums(law.mass)) - hazard  # a run succeeds, and takes this atom or a longer one

    # The missions whose runs so far end by t are listed. The others are only summed.
    ends = np.zeros(1)
    weights = np.ones(1)
    past_t = 0.0

    total = 0.0
    for run in range(1, window.last + 1):
        clock.check()
        fitting = np.searchsorted(law.at, t - ends, side="right")
        most -= fitting.sum() + _SUMS_PER_RUN
        if most < 0:
            return None

        past_t *= np.exp(log_from_atom[0])
        past_t += np.exp(np.log(weights) + window.tilt * (t - ends) + log_from_atom[fitting]).sum()
        ends, weights = _next_ends(ends, weights, law.at, tilted_masses, fitting, t)
        if run >= window.first:
            total += past_t if survival else weights.sum()
    return float(total)


def _atoms_alone(law: Law, window: Window, hazard: float, t: float, survival: bool, others: float) -> float:
    """The window's sum over the missions whose runs all take an atom's time: of those that end by t, or after it.

    A lattice that misses the atoms blurs the times at which runs end. That is harmless where those times lie evenly
    around t, next to the `others` that the sum is added to. Where they do not, they are listed exactly.
    """
    if window.last < _FEW_RUNS:
        listed = _listed_atoms(law, window, hazard, t, survival, _FEW_SUMS)
        if listed is not None:
            return listed

    span = window.high - window.low
    exact_step = common_step(law.at, law.at[-1] / span * _MAX_POINTS / 2)
    step = exact_step or law.aligned(span / (_MAX_POINTS // 2))
    x, mass = lattice_sum(window, step, [law.atoms(step)], hazard, divided=False)

    # A blurred point stands for the cell around it, of which a part may lie before t.
    has_ended = x <= t if exact_step else np.clip((t - x) / step + 0.5, 0.0, 1.0)
    counted = has_ended
    if survival:
        counted = (1 - has_ended) * np.exp(-window.tilt * np.maximum(x - t, -step))
    total = float(mass @ counted)
    if exact_step:
        return total

    # Each run moves an end by up to a step, at random. The error is the unevenness of the mass that may have crossed t.
    blur = step * (3 + 4 * np.sqrt(window.last))
    near_t = mass[np.abs(x - t) <= blur]
    unevenness = np.ptp(np.cumsum(near_t - near_t.mean()))
    if unevenness <= 3 * _ACCURACY * (total + others):
        return total

    listed = _listed_atoms(law, window, hazard, t, survival, _MOST_SUMS)
    if listed is None:
        raise OutOfReach(
            "too many runs can end just at the end of the mission to count them to six digits. "
            "Round the run times to fewer digits."
        )
    return listed


def _with_continuous_run(law: Law, window: Window, x: Array, t: float, reach: float, survival: bool) -> Array:
    """The chance that a run of the continuous part, begun at each x, ends by t; or, untilted, that it ends later."""
    ends_after = np.where(x >= t, law.smooth, 0.0)
    may_do_either = (x < t) & (x > t - reach)
    ends_after[may_do_either] = law.beyond(t - x[may_do_either])
    if survival:
        return ends_after * np.exp(-window.tilt * np.maximum(x - t, -reach))
    return law.smooth - ends_after


def _estimate(law: Law, run: Chance, t: float, step: float, reach: float, survival: bool | None) -> tuple[float, bool]:
    """Z(t) on one lattice or, for `survival`, the logarithm of the mission reliability; and which of them it is.

    With None, it is the latter if survival is rare.
    """
    hazard = float(run.hazard())
    atom_points, atom_mass = law.atoms(step)
    smooth_mass = law.continuous(step, reach) if law.smooth else np.zeros(0)
    smooth_points = np.arange(len(smooth_mass))

    lengths = step * np.concatenate([atom_points, smooth_points])
    masses = np.concatenate([atom_mass, smooth_mass])
    window = window_of(lengths, masses, NEVER_FAILS if survival is False else run, t)
    if survival is None:
        survival = window.tilt > 0
    if (window.high - window.low) / step > _MAX_POINTS:
        raise OutOfReach("the run time is too nearly constant to resolve over this mission. Give it as a constant.")

    # The runs before the window surely end by t, so their terms are a geometric series.
    before_window = window.first - 1
    if run.bad > 0:
        before_window = -np.expm1(-hazard * before_window) / run.bad

    in_window = 0.0
    if law.smooth:
        parts = [(atom_points, atom_mass), (smooth_points, smooth_mass)]
        x, mass = lattice_sum(window, step, parts, hazard, divided=True)
        in_window = float(mass @ _with_continuous_run(law, window, x, t, reach, survival))

    if len(law.at):
        log_all_atoms = window.first * (log_mgf(law.at, law.mass, window.tilt) - hazard)
        if log_all_atoms > -2 * NEGLECT:
            # That sum has a factor p for every run, and Z has none for the last.
            succeeds = float(run.good)
            others = in_window if survival else in_window + before_window
            in_window += _atoms_alone(law, window, hazard, t, survival, others * succeeds) / succeeds

    if not survival:
        return float(before_window + in_window), False

    # The first failure comes in a run that ends after t: in one of the window, or in a later one. Both are tilted.
    log_in_window = np.log(max(float(run.bad * in_window), SMALLEST))
    log_after_window = -hazard * window.last + window.tilt * t
    return float(np.logaddexp(log_in_window, log_after_window) - window.tilt * t), True


def _first_step(law: Law, reach: float) -> float:
    """A step that resolves the run time's sharpest feature and its whole range, within a bounded number of cells."""
    if not law.smooth:
        return common_step(law.at, 2**12) or law.aligned(law.at[-1] / 2**12)
    resolving = min(law.cycle.detail / 8, reach / 32)
    return law.aligned(max(resolving, reach / 2**16))


def _on_finer_lattices(law: Law, run: Chance, t: float) -> Renewals:
    """Halve the lattice step until Richardson's extrapolation stops moving. No run is longer than t."""
    if run.good < 1e-300:
        return Renewals(np.array(1.0), Chance.of_failure(1.0))
    if not law.smooth and not law.at.any():
        raise OutOfReach("runs take no time, so a mission holds infinitely many. Give a positive run time.")

    reach = law.reach(run)
    step = _first_step(law, reach)
    value, survival = _estimate(law, run, t, step, reach, None)

    coarse = value
    previous = np.inf
    while law.smooth:  # atoms alone do not depend on this lattice
        step /= 2
        fine, _ = _estimate(law, run, t, step, reach, survival)
        value = fine + (fine - coarse) / 3  # the error goes with the square of the step

        error = min(abs(value - previous), 10 * abs(fine - coarse))
        allowed = _ACCURACY if survival else _ACCURACY * value  # a logarithm's error is relative already
        if error <= allowed or (survival and value < _LOG_SMALLEST_FLOAT):
            break
        coarse = fine
        previous = value

    if survival:
        survives = Chance.of_hazard(-value)
        return Renewals(survives.bad / run.bad, survives)
    return Renewals(np.array(value), Chance.of_failure(run.bad * value))
