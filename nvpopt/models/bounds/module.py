"""Within one module: a lower bound on the chance to fail, for all designs that a node can still become.

The solver tabulates *tails* by dynamic programming: in each case, the least chance that so many versions are bad. A
module fails if its vote is lost, or its hardware, or a fixed part in series. Given a case those are independent, so

    P(fails) ≥ either(least P(vote is lost), least P(hardware fails), P(a part in series fails)).

That is a relaxation, since each least value may come from a different design.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...evaluators.base import Array, Chance
from ...evaluators.copies import unless
from ...evaluators.execution_time import stage_work
from ...evaluators.vote import RelatedFaults, survivors
from ...problems.metrics.bound import Cases, CasesOf, Outlook, Pool, PoolOf, Unfinished, either
from ...problems.system import Subsystem
from ..system.decisions import decision_of
from ..system.scenario import Scenario
from .capacity import load_of
from .groups import every_option, group_ranges
from .likely_states import LikelyStates, likely_states
from .stretches import Stretches
from .structure import around_one_module

_MOST_CASES = 64
"""The solver's tables grow with the cases times the alternatives, so those are cut to about this many."""
_FEWEST_ALTERNATIVES = 16
"""So many are kept in any case."""


def betas_of_repeats(subsystem: Subsystem, scenario: Scenario) -> Array:
    """Rows × 1 × 1: each version's β, or 0 where that changes nothing: no design has it twice, or with its group."""
    can_repeat = (subsystem.space.software.high > 1) | np.isin(subsystem.groups, subsystem.own_groups)
    return (scenario.version_betas(subsystem) * can_repeat)[:, None, None]


def split_options(subsystem: Subsystem, scenario: Scenario) -> tuple[Chance, Chance]:
    """Rows × maintenance levels × cases: a copy is good on its own; and no shock strikes its row."""
    chance = scenario.versions(subsystem, *every_option(subsystem))
    betas = betas_of_repeats(subsystem, scenario)
    if not betas.any():
        return chance, Chance.of_failure(np.zeros(chance.good.shape))
    return scenario.split(chance, betas)


class _Alternative(NamedTuple):
    """One category of run, in one state of the fixed parts, and in one range of the groups."""

    chance: Array
    alone: Chance
    spared: Chance

    def share_of_failures(self) -> float:
        """Roughly, for a vote that two bad versions lose."""
        return float(self.chance.mean() * self.alone.bad.mean() ** 2)


def _alternatives(
    subsystem: Subsystem, scenario: Scenario, states: LikelyStates, stretches: Stretches | None
) -> Iterator[_Alternative]:
    """Those of one category of run."""
    alone, spared = split_options(subsystem, scenario)
    is_in_group = np.isin(subsystem.groups, subsystem.own_groups)[:, None, None]
    spared = Chance(np.where(is_in_group, 1.0, spared.good), np.where(is_in_group, 0.0, spared.bad))

    for range_chance, struck in group_ranges([subsystem], subsystem.own_groups, scenario, _FEWEST_ALTERNATIVES):
        curves = [np.asarray(alone), np.asarray(spared), states.chances]
        chance = range_chance
        if stretches:
            # A range can be empty at some times, which would make its geometric mean 0. So it weighs the others.
            in_range = stretches.weighted_by(range_chance)
            curves = [in_range.geometric_means(curve) for curve in curves]
            chance = stretches.means(range_chance)
        alone_in_range, spared_in_range, state_chances = curves

        for down, state_chance in zip(states.down, state_chances, strict=True):
            is_lost = (subsystem.depends["versions"] @ down)[:, None, None] | struck[subsystem][..., None]
            versions = unless(is_lost, Chance(*alone_in_range))
            yield _Alternative(scenario.share * chance * state_chance, versions, Chance(*spared_in_range))


def cases_of(subsystem: Subsystem, scenarios: list[Scenario], stretches: Stretches | None = None) -> Cases:
    """What the solver tabulates: the cases of the scenarios or, if they are given, stretches of those.

    A tail is the weighted sum over the alternatives. Keeping only those that hold most failures can only lower it.
    """
    first = scenarios[0]
    depends = subsystem.depends["versions"]
    states = likely_states(np.any(depends, axis=0), first.fixed, _MOST_CASES)

    alternatives = [
        alternative for scenario in scenarios for alternative in _alternatives(subsystem, scenario, states, stretches)
    ]
    alternatives.sort(key=lambda alternative: -alternative.share_of_failures())
    kept = alternatives[: max(_FEWEST_ALTERNATIVES, _MOST_CASES // len(alternatives[0].chance))]
    chances, alones, spareds = zip(*kept, strict=True)

    in_series = around_one_module(subsystem.system, first.fixed)
    if in_series is not None and stretches:
        # The second is a term on its own and no factor, so its true mean serves.
        # Each range of a group weighs the times in its own way, and only the least of the first serves them all.
        pooled = stretches.minima if len(subsystem.own_groups) else stretches.geometric_means
        in_series = Chance(pooled(in_series.good), stretches.means(in_series.bad))

    return Cases(
        versions=Chance(*np.concatenate(alones, axis=-1)),
        weights=stretches.shares if stretches else None,
        tails="up to the vote" if first.related.pair else "vote",
        spared=Chance(*np.concatenate(spareds, axis=-1)) if subsystem.betas["versions"].any() else None,
        mixture=np.array(chances) if len(alternatives) > 1 else None,
        in_series=in_series,
        load=load_of(subsystem, first),
    )


def pool_of(subsystem: Subsystem, scenario: Scenario, n: int) -> Pool:
    """The units for n versions. The fixed parts that they depend on count as up, which can only lower a bound."""
    key = "pool", scenario.units, scenario.split
    if key not in subsystem.memo:
        subsystem.memo[key] = scenario.split_units(subsystem)
    alone, spared = subsystem.memo[key]
    if not scenario.deadline:
        return Pool(alone, spared=spared)

    work_of_copies = np.repeat(subsystem.column("versions", "complexity"), subsystem.space.software.high)
    most_work = np.sort(work_of_copies)[-n:].sum()
    return Pool(alone, subsystem.column("hardware", "speed"), most_work / scenario.deadline, spared)


def least_wrong(outlook: Outlook, cases: CasesOf, related: RelatedFaults, margin: float = 1.0) -> Array:
    """Nodes × cases: the least chance that the vote is lost, with related faults. The tails get a `margin`.

    With pair faults the vote can be lost although few versions have faults of their own. Let g(b) be that chance with
    b such versions. It rises with b, so summation by parts gives weights that are not negative:

        P(vote is lost) = g(0) + Σ (g(b) − g(b − 1)) · P(at least b are bad).
    """
    n, m = outlook.n, outlook.m
    wrong = outlook.tail(cases) * margin
    if related.pair:
        lost_given_bad = survivors(n, related.pair)[::-1, :m].sum(axis=1)[: n - m + 2]
        rises = np.maximum(np.diff(lost_given_bad), 0.0)
        wrong = lost_given_bad[0] + rises[-1] * wrong
        for bad, rise in enumerate(rises[:-1], 1):
            wrong = wrong + rise * margin * outlook.tail(cases, bad)
    return either(related.common(n).bad, wrong)


def least_short(outlook: Outlook, cases: CasesOf, scenario: Scenario, margin: float) -> Array:
    """Nodes × cases: the least chance that too few versions are good, for the vote or for the demand."""
    wrong = least_wrong(outlook, cases, scenario.related, margin)
    if cases(outlook.subsystem).load is None:
        return wrong
    short = either(scenario.related.common(outlook.n).bad, outlook.falls_short(cases) * margin)
    return np.maximum(wrong, short)


def lightest_stages(nodes: Unfinished) -> Array:
    """Nodes × stages: the least work until the m-th version ends, and each later one.

    Free slots are filled with the lightest versions left, since a heavier one never ends a stage sooner.
    """
    complexity = nodes.batch.subsystem.column("versions", "complexity")
    lightest_first = np.sort(complexity[nodes.filled(complexity)], axis=0)
    return stage_work(lightest_first)[nodes.m - 1 :].T


def least_failing(
    outlook: Outlook, cases: CasesOf, pool: PoolOf, scenario: Scenario, whole: bool, margin: float = 1.0
) -> Array:
    """Nodes × cases: the bound at the top of this file. It is 0 for a decision that is not bounded by its vote.

    Under a deadline the hardware fails if it is too slow even for a task whose first m answers are right.
    """
    wrong = least_short(outlook, cases, scenario, margin)
    if not decision_of(outlook.subsystem).copies_are_independent:
        return np.zeros_like(wrong)
    if scenario.deadline:
        least_work = outlook.of_chosen(lightest_stages)[:, :1]
        hardware_fails = outlook.too_slow(pool, least_work / scenario.deadline)
    else:
        hardware_fails = outlook.no_unit(pool)[:, None]
    return with_series_parts(outlook, cases, whole, either(hardware_fails, wrong))


def with_series_parts(outlook: Outlook, cases: CasesOf, whole: bool, failing: Array) -> Array:
    """The chance that a system of one module fails, from the module's. It rises with that, so a bound stays one."""
    in_series = cases(outlook.subsystem).in_series
    if not whole or in_series is None:
        return failing
    return in_series.bad + in_series.good * failing
