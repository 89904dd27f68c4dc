"""Losing a mission: with nothing repaired, the system goes down or some request fails."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ...evaluators.base import Array, Chance, distinct_rows, pieces
from ...evaluators.copies import row_starts, split_rate
from ...evaluators.survivors import Chain, outlives
from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import QUADRATURE, Bound, Outlook, either
from ...problems.metrics.definition import Condition, Definition, Model
from ...problems.metrics.metric import Metric
from ...problems.metrics.needs import Lack, all_or_none, failure_data, lacking
from ...problems.metrics.presentation import Failure, Play, Presentation, When
from ...problems.system import Subsystem, System, built_once
from ...study.catalogue.modules import Catalogue, exact_chance
from ..bounds.module import Snapshot
from ..system.fixed_states import Lost, States, lost_with, over_states, series_chance
from ..system.scenario import Situation, module_works
from ..system.survivors import DOWN, RETIRED, lane_chain, pool_chain
from . import service

MODEL = Model(
    "mission loss",
    "In a mission everything starts up and nothing is repaired. Parts fail at constant rates. Runs are independent, "
    "and one failed run loses the mission.",
    effort=9,
    over_time=True,
    cautions=service.answer_cautions,
)
_REPEATS = 60_000


def _exposure(table: Catalogue, system: System) -> Array:
    """Each row's rate of failing for good, times the length of the mission."""
    rates = [
        row.failure_rate
        if table.kind == "hardware"
        else (row.faults != 0) * (row.hazard_rate or 0.0) + (row.hidden_rate or 0.0)
        for row in table.rows
    ]
    return np.array([rate or 0.0 for rate in rates]) * system.mission_time


@built_once
def _exposures(subsystem: Subsystem) -> dict[str, Array]:
    return {
        table.kind: _exposure(table, subsystem.system)
        for table in (subsystem.module.versions, subsystem.module.hardware)
    }


@built_once
def _unit_in_a_run(subsystem: Subsystem) -> Chance:
    """A unit with only an availability misses single runs. One with a rate is up until it fails."""
    has_rate = ~np.isnan(subsystem.column("hardware", "failure_rate"))
    up = Chance(np.where(has_rate, 1.0, subsystem.units.good), np.where(has_rate, 0.0, subsystem.units.bad))
    return up.both(service.no_transient(subsystem))


@built_once
def runs_can_fail(system: System) -> bool:
    return bool(service.run_sources(system)) or any(_unit_in_a_run(own).bad.any() for own in system.subsystems)


@built_once
def _runs(system: System) -> list[Situation]:
    """One run of the parts that are alive."""
    return [
        replace(each, units=_unit_in_a_run, fixed=system.fixed.right.take((..., None)))
        for each in service.requests(system)
    ]


def _version_lasts(subsystem: Subsystem, rows: Array, maintenance: Array) -> Chance:
    return Chance.of_hazard(_exposures(subsystem)["versions"][rows, None])


def _unit_lasts(subsystem: Subsystem) -> Chance:
    return Chance.of_hazard(_exposures(subsystem)["hardware"])


@built_once
def at_the_end(system: System) -> list[Situation]:
    """A part is good if it lasts. Survivors that are too slow for the deadline lose the mission as well."""
    fixed = system.fixed.there.both(Chance.of_hazard(_exposure(system.fixed.table, system))).take((..., None))
    return [Situation(_version_lasts, _unit_lasts, fixed, deadline=_runs(system)[0].deadline, split=split_rate)]


_RUN, _END = Snapshot(_runs), Snapshot(at_the_end)


def _run_count(system: System) -> float:
    return system.mission_time / system.spec.run_period if system.spec.run_period and runs_can_fail(system) else 0.0


def _run_outcome(batch: Batch, situation: Situation, lost: Lost, down: Array) -> Array:
    """Good and bad × designs: one run, given the copies that are lost and the fixed parts that are down for good."""
    if not batch.subsystem.fixed_on_offer.any():
        return np.array(module_works(batch, situation, lost))[..., 0]
    done = 0

    def figures(states: States) -> Array:
        nonlocal done
        own = done + np.repeat(np.arange(len(states.firsts)), np.diff([*states.firsts, len(states.batch)]))
        done, by_parts = done + len(states.firsts), lost_with(states.batch, states.down) or lost
        all_lost = Lost(*(np.maximum(now, before[own]) for now, before in zip(by_parts, lost, strict=True)))
        return states.mean(np.array(module_works(states.batch, situation, all_lost)))

    return over_states(batch, batch.system.fixed.optional, situation.fixed, down, figures)[..., 0]


def _ending_rates(batch: Batch, lost: Lost, down: Array) -> Array:
    """For survivors, each given as a design: the rate, for each mission, at which their runs end it."""
    system, lanes = batch.system, batch.system.spec.lanes
    outcome = np.sum([each.share * _run_outcome(batch, each, lost, down) for each in _runs(system)], axis=0)
    if lanes and not lanes.related_in_simplex and len(lone := np.flatnonzero(batch.columns.versions.sum(axis=1) == 1)):
        spared = [replace(each, related=replace(each.related, all=0.0)) for each in _runs(system)]
        alone, own = batch.take(lone), Lost(lost.versions[lone], lost.hardware[lone])
        outcome[:, lone] = np.sum([each.share * _run_outcome(alone, each, own, down[lone]) for each in spared], axis=0)
    hazard = Chance(*outcome).hazard()
    return np.where(np.isinf(hazard), np.inf, np.minimum(hazard, 1e3) * _run_count(system))


def _split(exposures: Array, betas: Array) -> Array:
    """Rates × designs, from kinds × designs: for each kind, that of one copy and that of all at once."""
    return np.stack([exposures * (1 - betas), exposures * betas], axis=1).reshape(-1, exposures.shape[1])


def _places(counts: Array) -> Array:
    """Kinds × designs: the columns that are not 0, of which all designs have equally many."""
    return np.nonzero(counts)[1].reshape(len(counts), -1).T


def _survives(chain: Chain, rates: Array, survivors: Batch, lost: Lost, parts: Array) -> Chance:
    """`survivors` has each design in the first state, then in the second, and so on. `parts` are its mortal fixed
    ones."""
    states, count, fixed = np.array(chain.states), rates.shape[1], survivors.system.fixed
    alive = states[:, states.shape[1] - len(parts) :]
    down: Array = np.zeros((len(states), count, len(fixed)), dtype=bool)
    start = (states[:, : states.shape[1] - len(parts)] == states[0, : states.shape[1] - len(parts)]).all(axis=1)[
        :, None
    ] * np.ones(count)
    for kind, part in enumerate(parts):
        down[:, np.arange(count), part] = alive[:, [kind]] == 0
        start *= np.where(alive[:, [kind]], fixed.there.good[part], fixed.there.bad[part])
    down = down.reshape(len(survivors), -1)
    lost = Lost(*map(np.maximum, lost, lost_with(survivors, down) or lost))
    ending = _ending_rates(survivors, lost, down).reshape(len(states), count)
    undefined = np.isnan(ending[0])
    return Chance(*np.where(undefined, np.nan, outlives(chain, rates, np.nan_to_num(ending, posinf=1e100), start)))


def _on_pool(batch: Batch, parts: Array) -> Chance:
    subsystem, (versions, _, units, votes) = batch.subsystem, batch.columns
    kinds, exposures, designs = (
        {"versions": _places(versions), "hardware": _places(units)},
        _exposures(subsystem),
        np.arange(len(batch)),
    )
    sizes = (*versions[0][versions[0] > 0].tolist(), *units[0][units[0] > 0].tolist(), *[1] * len(parts))
    mortal = (*(bool(exposures[table].any()) for table, rows in kinds.items() for _ in rows), *[True] * len(parts))
    chain = pool_chain(sizes, len(kinds["versions"]), len(kinds["hardware"]), int(votes[0]), mortal)
    rates = [_split(exposures[table][rows], subsystem.betas[table][rows]) for table, rows in kinds.items()]
    rates.append(_split(_exposure(batch.system.fixed.table, batch.system)[parts], np.zeros(1)))
    dead, lost = iter((np.array(sizes) - chain.states).T), []
    for counts, rows in zip((versions, units), kinds.values(), strict=True):
        lost.append(np.zeros((len(chain.states), *counts.shape), dtype=counts.dtype))
        for row in rows:
            lost[-1][:, designs, row] = next(dead)[:, None]
    survivors = batch.take(np.tile(designs, len(chain.states)))
    return _survives(chain, np.vstack(rates), survivors, Lost(*(np.concatenate(each) for each in lost)), parts)


def _ranked_lanes(batch: Batch) -> Array:
    """Slots × designs, from the most reliable version. Empty slots stay last."""
    wrong = np.append(np.nan_to_num(batch.subsystem.versions.bad), np.inf)
    return np.take_along_axis(batch.members, np.argsort(wrong[batch.members], axis=0, kind="stable"), 0)


def _on_lanes(batch: Batch, parts: Array) -> Chance:
    subsystem, members, designs = batch.subsystem, _ranked_lanes(batch), np.arange(len(batch))
    exposures, unit, n = _exposures(subsystem), batch.columns.hardware.argmax(axis=1), len(members)
    rows = np.maximum.accumulate(np.arange(n) * row_starts(members[:, 0]))
    chain = lane_chain(tuple(rows.tolist()), len(parts), bool(exposures["versions"].any()))
    covered, uncovered = exact_chance([subsystem.spec.lanes.coverage])  # type: ignore[union-attr]
    one, together = _split(exposures["hardware"][unit][None], subsystem.betas["hardware"][unit][None])
    rates = [
        _split(exposures["versions"][members], subsystem.betas["versions"][members]),
        one * covered,
        one * uncovered,
        together,
    ]
    rates.append(_exposure(batch.system.fixed.table, batch.system)[parts])
    lanes, survivors = (
        np.repeat(chain.states, len(batch), axis=0)[:, :n],
        batch.take(np.tile(designs, len(chain.states))),
    )
    (versions, _, units, votes), every = survivors.columns, np.arange(len(survivors))
    lost = Lost(np.zeros_like(versions), np.zeros_like(units))
    for lane, row in enumerate(np.tile(members, len(chain.states))):
        versions[every, row] -= lanes[:, lane] == RETIRED
        lost.versions[every, row] += lanes[:, lane] == DOWN
    votes[:] = versions.sum(axis=1) // 2 + 1
    return _survives(chain, np.vstack(rates), survivors, lost, parts)


def _module_survives(batch: Batch) -> Chance:
    """Designs with the same numbers of copies, in the same order, are computed together."""
    system, (versions, _, units, votes) = batch.system, batch.columns
    mortal = batch.fixed_in_use & (at_the_end(system)[0].fixed.bad[:, 0] > 0)
    members = _ranked_lanes(batch) if system.spec.lanes else batch.members
    unit_sizes = np.take_along_axis(units, np.argsort(units == 0, axis=1, kind="stable"), 1)
    layouts = np.column_stack(
        [(row_starts(members) * (members >= 0)).T, versions.sum(axis=1), unit_sizes, votes, mortal.sum(axis=1)]
    )
    found, layout = np.empty((2, len(batch))), distinct_rows(layouts)[1]
    for number in range(layout.max() + 1):
        alike = np.flatnonzero(layout == number)
        size = _REPEATS >> min(int(versions[alike[0]].sum() + (units[alike[0]] > 0).sum() + mortal[alike[0]].sum()), 20)
        for rows in (alike[piece] for piece in pieces(len(alike), size)):
            found[:, rows] = (_on_lanes if system.spec.lanes else _on_pool)(batch.take(rows), _places(mortal[rows]))
    return Chance(*found)


def _series_parts(system: System) -> Chance | None:
    lasts, right = (series_chance(system, situations(system)[0].fixed) for situations in (at_the_end, _runs))
    if lasts is None or right is None:
        return None
    return lasts.both(Chance.of_hazard(np.minimum(right.hazard(), 1e3) * _run_count(system))).take(0)


def is_classical(system: System) -> bool:
    return not runs_can_fail(system) and not system.spec.lanes


def mission_loss(batch: Batch) -> Chance:
    if is_classical(batch.system):
        return _END.value(batch)
    versions, _, units, votes = batch.columns
    first, shared = distinct_rows(np.column_stack([versions, units, votes]))  # maintenance does nothing in a mission
    survives, in_series = (
        _module_survives(batch.take(first)).take(shared),
        _series_parts(batch.system) if batch.whole else None,
    )
    return (survives if in_series is None else survives.both(in_series)).tidy()


def _floor(whole: bool, outlook: Outlook) -> Array:
    """Too few parts last, or a run fails although all do. With lanes that holds only while no unit has failed."""
    subsystem, lanes = outlook.subsystem, outlook.subsystem.spec.lanes
    wrong = np.minimum(_RUN.floor(whole, outlook), 1 - 1e-16)
    if lanes and outlook.n == 1 and not lanes.related_in_simplex:
        wrong = 0 * wrong
    lost = either(-np.expm1(np.log1p(-wrong) * _run_count(subsystem.system)), _END.floor(whole, outlook))
    return lost * QUADRATURE * (np.exp(-outlook.n * _exposures(subsystem)["hardware"].max()) if lanes else 1.0)


def _adapted(definition: Definition, system: System, whole: bool) -> Definition:
    if system.spec.profile and not system.spec.deadline:
        return definition
    if is_classical(system):
        return _END.adapted(definition, system, whole)
    bound = Bound(in_module=partial(_floor, whole), cases=(_RUN.channels, _END.channels), pools=(_RUN.pool, _END.pool))
    tied = system.has_structure or system.fixed.shared.any() or system.spec.profile or service.is_timed(system)
    if system.is_composite and tied:
        return replace(definition, bound=bound).for_each_module()
    return replace(definition, bound=bound, times_fixed=_series_parts(system) if whole else None)


@built_once
def _can_be_lost(system: System) -> bool:
    mortal = any(exposures.any() for own in system.subsystems for exposures in _exposures(own).values())
    return bool(mortal or runs_can_fail(system) or at_the_end(system)[0].fixed.bad.any())


def _data(subsystem: Subsystem, whole: bool) -> Iterator[Lack]:
    versions, units = subsystem.module.versions, subsystem.module.hardware
    yield from lacking("mission_time", subsystem)
    yield from service.run_data(subsystem)
    yield from failure_data(versions)
    unstated = [row.failure_rate is None and "availability" not in row.model_fields_set for row in units.rows]
    yield from all_or_none(units, "mtbf, failure_rate or availability", unstated)
    if runs_can_fail(subsystem.system) and not subsystem.spec.run_period:
        yield Lack(None, "'run_period', since single runs can fail. Add it to the study.")
    if subsystem.system.mission_time and not _can_be_lost(subsystem.system):
        yield Lack(None, "some source of failure, such as an mtbf. Add one.")


DEFINITIONS = [
    Definition(
        Metric(
            "mission_loss_probability",
            "some request fails, or the system is down, within mission_time, by all sources",
            "probability",
            across="product",
            complement="mission_survival_probability",
            ignores=("outcomes",),
            may_be_undefined=True,
        ),
        mission_loss,
        MODEL,
        conditions=(Condition("mission_time; any source of failure; run_period, if single runs can fail", _data),),
        adapt=_adapted,
        added_later=True,
        presentation=Presentation(
            failure=Failure.MISSION,
            top_event=When.OVERALL,
            all_sources=True,
            play=Play.ATTRITION,
            headline=True,
            uses_keys=("run_period", "mission_time", "related_faults"),
        ),
    )
]
