"""Availability over the operating cycle."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..evaluators.availability import Availability, Curves, Rates, Voter, availability, geometric_rates, system_curve
from ..evaluators.base import Array, Chance, pieces
from ..evaluators.vote import any_up
from ..problems.batch import Batch, slots
from ..problems.bound import (
    MOST_HAZARD,
    QUADRATURE,
    Bound,
    Channels,
    ChannelsOf,
    ModuleOptions,
    Outlook,
    SeriesBound,
    either,
)
from ..problems.definition import Definition, Model
from ..problems.layout import columns
from ..problems.metric import Metric, Value, all_but
from ..problems.system import Subsystem, System, built_once
from ..study.schema import Version
from .over_time import Hazards, MeanOverTime, Stretches, WorstTime, telling_instants
from .vote import own_unit, unit_pool

MODEL = Model(
    "availability",
    "All versions start up, and fail and are repaired independently, at exponential times. "
    "Each repair removes one fault and adds none. After its last fault a version never fails.",
    effort=6,
    over_time=True,
)
NEEDS = ("horizon", "versions.hazard_rate", "versions.repair_rate", "versions.faults")
IGNORES = all_but("hazard", "units")


def _rates(row: Version, maintenance: int) -> Rates:
    assert row.hazard_rate is not None and row.repair_rate is not None and row.faults is not None
    return geometric_rates(
        row.hazard_rate, row.hazard_factor, row.repair_rate, row.repair_factor, row.faults, maintenance
    )


@built_once
def curves_in(system: System) -> Curves:
    """One time grid serves all modules, and is laid out for the fastest rate in the design space."""
    fastest = max(
        np.max(_rates(row, max(module.choose.maintenance)), initial=0.0)
        for module in system.modules
        for row in module.versions.rows
        if None not in (row.hazard_rate, row.repair_rate, row.faults)
    )
    return Curves([(np.array([fastest]), np.array([fastest]))], system.spec.horizon or 0.0)


def curve_numbers(subsystem: Subsystem, rows: Array, maintenance: Array) -> Array:
    """The number in `curves_in` of each row's curve under that maintenance. A curve is added when first asked for."""
    width = len(subsystem.module.versions)
    known = subsystem.memo.get("curve numbers", np.zeros((0, width), dtype=np.int32))
    if (more := int(maintenance.max(initial=0)) + 1 - len(known)) > 0:
        known = subsystem.memo["curve numbers"] = np.vstack([known, np.zeros((more, width), dtype=np.int32)])
    numbers = known[maintenance, rows]
    if numbers.all():
        return numbers
    curves = curves_in(subsystem.system)
    for code in np.unique((maintenance.astype(np.int64) * width + rows)[numbers == 0]).tolist():
        curves.versions.append(_rates(subsystem.module.versions.rows[code % width], code // width))
        known[divmod(code, width)] = len(curves.versions) - 1
    return known[maintenance, rows]


def voter(batch: Batch) -> Voter:
    """One module's designs, as the availability evaluator takes them."""
    subsystem, members = batch.subsystem, batch.members
    rows = np.where(members >= 0, members, members[0])
    numbers = curve_numbers(subsystem, rows, batch.columns.maintenance[np.arange(len(batch)), rows])
    plain = Voter(np.where(members >= 0, numbers, -1), batch.columns.votes)
    if subsystem.lanes:
        return plain._replace(lane=own_unit(batch))
    if not subsystem.module.hardware:
        return plain
    return plain._replace(hardware=any_up(batch.columns.hardware, subsystem.units))


def summary_of(batch: Batch, extremes: bool = True) -> Availability:
    return availability(curves_in(batch.system), [voter(module) for module in batch.modules], extremes)


def up_at(batch: Batch, times: Array) -> Chance:
    """A(t): designs × times."""
    look_up = partial(curves_in(batch.system).sampled, times=times)
    return system_curve(look_up, [voter(module) for module in batch.modules], np.arange(len(batch))).tidy()


def _summary(batch: Batch) -> dict[str, Value]:
    extremes = not batch.wanted or "min_availability" in batch.wanted
    found = summary_of(batch, extremes)
    values: dict[str, Value] = {
        "mean_availability": found.mean,
        "final_availability": Chance(*found.final),
        "downtime": found.mean.bad * (batch.system.spec.horizon or 0.0),
    }
    return values | {"min_availability": found.minimum} if extremes else values


def _on_grid(subsystem: Subsystem, smooth: bool) -> tuple[Chance, Array, int]:
    """Each row's curve at each maintenance; the unavailability of a sample of designs; and the level of the grid."""
    curves, space = curves_in(subsystem.system), subsystem.space
    numbers = curve_numbers(subsystem, *np.meshgrid(np.arange(len(space.module.versions)), space.levels, indexing="ij"))
    level = curves.smooth_level(numbers.ravel()) if smooth else 0
    counts, levels, _, votes = columns(subsystem.module, space.sample(160, np.random.default_rng(0)))
    members = slots(counts)
    chosen = numbers[members, np.searchsorted(space.levels, levels[np.arange(len(votes)), members])]
    sample = Voter(np.where(members >= 0, chosen, -1), votes)
    down = system_curve(partial(curves.at, level=level), [sample], np.arange(len(votes))).bad
    return curves.at(numbers, level), down, level


@built_once
def _instants(subsystem: Subsystem) -> Channels:
    versions, down, _ = _on_grid(subsystem, smooth=False)
    return Channels(versions.take((..., telling_instants(down))))


@built_once
def _horizon(subsystem: Subsystem) -> Channels:
    return Channels(_on_grid(subsystem, smooth=False)[0].take((..., [-1])))


@built_once
def _stretches(subsystem: Subsystem) -> Channels:
    (versions, down, level), curves = _on_grid(subsystem, smooth=True), curves_in(subsystem.system)
    stretches = Stretches(down, curves.panels(level).weights / curves.horizon)
    return Channels(Chance(*stretches.geometric_means(np.array(versions))), stretches.shares)


def _worst_floor(channels: ChannelsOf, outlook: Outlook) -> Array:
    return either(outlook.no_unit(unit_pool), outlook.tail(channels).max(axis=1)) * QUADRATURE


def _mean_floor(factor: float, outlook: Outlook) -> Array:
    return either(outlook.no_unit(unit_pool), outlook.mean_tail(_stretches)) * factor * QUADRATURE


def _hazards(batch: Batch, look_up: Callable[[Array], Chance]) -> Array:
    whole = voter(batch)
    parts = [system_curve(look_up, [whole], np.arange(len(batch))[rows]) for rows in pieces(len(batch), 2000)]
    return np.minimum(np.concatenate([part.tidy().hazard() for part in parts]), MOST_HAZARD)


def _hazards_on_grid(options: ModuleOptions) -> Hazards:
    curves, level, wanted = curves_in(options.system), 0, set(options.batches[0].wanted)
    if not wanted or wanted & {"mean_availability", "downtime"} or options.system.spec.costs.downtime:
        used = [voter(batch).members for batch in options.batches]
        level = curves.smooth_level(np.unique(np.concatenate([members[members >= 0] for members in used])))
    features = [_hazards(batch, partial(curves.at, level=level)) for batch in options.batches]
    return Hazards(features, np.append(curves.panels(level).weights / curves.horizon, 0.0))


def _worst_in_series(options: ModuleOptions) -> SeriesBound:
    return WorstTime(options.shared(_hazards_on_grid))


def _mean_in_series(factor: float | None, options: ModuleOptions) -> SeriesBound:
    return MeanOverTime(options.shared(_hazards_on_grid), factor)


def _at_worst_time(design: Batch, options: ModuleOptions) -> list[Array]:
    look_up = partial(curves_in(design.system).sampled, times=summary_of(design).worst_time)
    return [_hazards(batch, look_up) for batch in options.batches]


def downtime_bound(factor: float | None) -> Bound:
    """The bound of the mean unavailability or, with a factor, of that multiple of it."""
    floor = partial(_mean_floor, 1.0 if factor is None else factor)
    return Bound(floor=floor, channels=(_stretches,), pools=(unit_pool,), in_series=partial(_mean_in_series, factor))


def _over_horizon(definition: Definition, system: System, whole: bool) -> Definition:
    return replace(definition, bound=downtime_bound(system.spec.horizon or 0.0))


def _share(name: str, complement: str, meaning: str, across: Any, bound: Bound) -> Definition:
    metric = Metric(name, meaning, "probability", "higher", NEEDS, across, complement, IGNORES)
    return Definition(metric, _summary, MODEL, bound)


def _at_worst(channels: ChannelsOf, **more: Any) -> Bound:
    return Bound(floor=partial(_worst_floor, channels), channels=(channels,), pools=(unit_pool,), **more)


DEFINITIONS = [
    _share(
        "min_availability",
        "max_unavailability",
        "the least A(t) over all of [0, horizon]",
        "joint",
        _at_worst(_instants, in_series=_worst_in_series, cut=_at_worst_time),
    ),
    _share(
        "mean_availability", "mean_unavailability", "the mean of A(t) over [0, horizon]", "joint", downtime_bound(None)
    ),
    _share("final_availability", "final_unavailability", "A(horizon)", "product", _at_worst(_horizon)),
    Definition(
        Metric("downtime", "the expected time down: ∫ 1 − A(t)", "time", needs=NEEDS, across="joint", ignores=IGNORES),
        _summary,
        MODEL,
        adapt=_over_horizon,
    ),
]
