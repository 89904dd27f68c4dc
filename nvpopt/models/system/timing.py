"""How long a vote takes on the units that its versions share, after Levitin (2005).

The versions run side by side and end in the order of their complexity. A right answer comes at the *stage* at which
the m-th right version ends. Its time is the work done until then, over the speed of the units that are up.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce

import numpy as np

from ...evaluators.base import TOLERANCE, Array, Chance, distinct_rows
from ...evaluators.copies import Copies, stages
from ...evaluators.execution_time import Work, execution_time, speed_pmf, stage_work, time_pmf, work_pmf
from ...evaluators.ufunction import UFunction, in_parts
from ...problems.metrics.batch import Batch
from ...problems.system import System
from .fixed_states import Lost, States, lost_with, series_chance, states_in_pieces
from .fold import Fold
from .group_states import Struck, group_states, taken, ties_of
from .scenario import Scenario, has_units, live_units


def _stages(
    batch: Batch, scenario: Scenario, lost: Lost | None, designs: Array, members: Array, m: int
) -> tuple[Array, Array, Array]:
    """The work until each stage, the chance that the right answer comes at it, and the chance that none comes.

    They are stages × designs, stages × designs × cases, and designs × cases.
    """
    complexity = batch.subsystem.column("versions", "complexity")
    lightest_first = np.take_along_axis(members, np.argsort(complexity[members], axis=0, kind="stable"), 0)
    copies = scenario.version_copies(batch, lost, designs, lightest_first)
    ends_at_stage, no_answer = stages(copies, m, scenario.related)
    return stage_work(complexity[lightest_first])[m - 1 :], ends_at_stage, no_answer


def _speeds(batch: Batch, scenario: Scenario, units: Array) -> tuple[UFunction, Array]:
    """The distribution of the speed of each distinct set of units, and which set each design has."""
    examples, set_of = distinct_rows(units)
    speeds = batch.subsystem.column("hardware", "speed")
    return speed_pmf(units[examples], speeds, *scenario.split_units(batch.subsystem)), set_of


def _slow_and_fast(batch: Batch, scenario: Scenario, units: Array, work: Array) -> Array:
    """2 × stages × designs: the units are too slow to do the `work` of a stage before the deadline, or fast enough."""
    # A task that ends exactly at the deadline is late, also where rounding would put it just before.
    needed_speeds = work / (scenario.deadline or np.inf) * (1 + TOLERANCE)

    def of_some(designs: Array) -> Array:
        speeds, set_of = _speeds(batch, scenario, units[designs])
        return np.array(speeds.split(set_of, needed_speeds[:, designs]))

    return in_parts(of_some, np.arange(len(units)))


def _in_time(ends_at_stage: Array, no_answer: Array, slow_and_fast: Array) -> Chance:
    """Designs × cases. The software and the units are independent, so each stage adds a product."""
    late, on_time = (np.einsum("kdc,kd->dc", ends_at_stage, chance) for chance in slow_and_fast)
    return Chance(on_time, no_answer + late)


def answers_in_time(batch: Batch, scenario: Scenario, lost: Lost | None) -> Chance:
    """Designs × cases: one module gives a right answer before the deadline. It is NaN for a design with no unit."""
    units = live_units(batch, lost)

    def in_time(designs: Array, members: Array, m: int) -> Chance:
        work, ends_at_stage, no_answer = _stages(batch, scenario, lost, designs, members, m)
        return _in_time(ends_at_stage, no_answer, _slow_and_fast(batch, scenario, units[designs], work))

    chances = batch.per_shape(2, in_time, scenario.cases)
    return Chance(*np.where(has_units(batch)[:, None], chances, np.nan))


class Stages(Fold):
    """The software of one module, whatever its units, in designs of one shape.

    The first field is the chance that no right answer comes. The others are the chances that it comes at each stage.
    """

    def of_copies(self, batch: Batch, lost: Lost | None) -> Array:
        ((designs, members, m),) = batch.shapes()
        _, ends_at_stage, no_answer = _stages(batch, self.scenario, lost, designs, members, m)
        return np.concatenate([no_answer[None], ends_at_stage])

    def of_fixed_parts(self, system: System) -> Array:
        """A fixed part takes no time, so it has a single stage."""
        good, bad = self.scenario.fixed
        return np.array([bad, good])

    def in_series(self, first: Array, second: Array) -> Array:
        """The second block is a fixed part."""
        bad, good = second
        block = first * good
        block[0] = first[0] + first[1:].sum(axis=0) * bad
        return block


def stages_in_time(batch: Batch, scenario: Scenario, stages_of: Callable[[Batch, int], Array]) -> Chance:
    """For each design: a right answer comes before the deadline. It is NaN for a design with no unit.

    `stages_of(designs of one shape, fields)` gives the fields of `Stages` × designs. They may be means over time,
    since the answer is linear in them.
    """
    complexity = batch.subsystem.column("versions", "complexity")

    def in_time(designs: Array, members: Array, m: int) -> Chance:
        work = stage_work(np.sort(complexity[members], axis=0))[m - 1 :]
        block = stages_of(batch.take(designs), 1 + len(work))[..., None]
        slow_and_fast = _slow_and_fast(batch, scenario, batch.columns.hardware[designs], work)
        return _in_time(block[1:], block[0], slow_and_fast).take((..., 0))

    return Chance(*np.where(has_units(batch), batch.per_shape(2, in_time), np.nan))


def time_distribution(batch: Batch, scenario: Scenario, lost: Lost | None) -> UFunction:
    """The pmf of one module's time, for each design and case in turn. It sums to the chance of a right answer."""
    most_stages = len(batch.members)
    shape = len(batch), scenario.cases, most_stages
    amounts = np.ones(shape)
    chances = np.zeros(shape)
    for designs, members, m in batch.shapes():
        work, ends_at_stage, _ = _stages(batch, scenario, lost, designs, members, m)
        amounts[designs, :, : len(work)] = work.T[:, None]
        chances[designs, :, : len(work)] = np.moveaxis(ends_at_stage, 0, -1)
    all_work = UFunction(amounts.reshape(-1, most_stages), chances.reshape(-1, most_stages))
    speeds, set_of = _speeds(batch, scenario, live_units(batch, lost))
    return time_pmf(all_work, speeds.take(np.repeat(set_of, scenario.cases)))


def system_time_distribution(batch: Batch, scenario: Scenario) -> UFunction:
    """The same for one design of modules in series, in a scenario of one case."""
    ((groups, struck),) = group_states(batch, ties_of(batch), scenario, None)
    values, weighted = [], []
    for states in states_in_pieces(groups.batch, batch.system.fixed.optional, scenario.fixed, None):
        modules = zip(states.batch.modules, taken(struck, states.origin), strict=True)
        times = [time_distribution(module, scenario, lost_with(module, states.down, lost)) for module, lost in modules]
        by_state = reduce(UFunction.compose, times)
        values.append(by_state.values.ravel())
        weighted.append((by_state.probabilities * states.weights * groups.weights[states.origin]).ravel())

    chances = np.concatenate(weighted)
    in_series = series_chance(batch.system, scenario.fixed)
    if in_series is not None:
        chances = chances * in_series.good
    return UFunction(np.concatenate(values)[None], chances[None]).collected()


def work_distribution(
    batch: Batch, scenario: Scenario, lost: Lost | None, designs: Array, members: Array, m: int
) -> Work:
    """The work of designs of one shape, in a scenario of one case. It is computed once for each set of versions."""
    software = members if lost is None else np.vstack([members, lost.versions[designs, members]])
    if lost is not None and lost.settled is not None:
        software = np.vstack([software, lost.settled[designs, members]])
    examples, set_of = distinct_rows(software.T)
    sets = members[:, examples]

    alone, spared, starts = scenario.version_copies(batch, lost, designs[examples], sets)
    only_case = (..., 0)
    copies = Copies(alone.take(only_case))
    if spared is not None and starts is not None:
        copies = Copies(copies.alone, spared.take(only_case), starts[only_case])

    work = work_pmf(copies, batch.subsystem.column("versions", "complexity")[sets], m, scenario.related)
    return Work(work.pmf.take(set_of), work.wrong[set_of], work.least[set_of], work.most[set_of])


class Times(Fold):
    """Execution times, in a scenario of one case.

    The fields are the chances to be on time and to be not, that of a right answer however late, and the mean, the
    least and the most time of such an answer. For modules in series the first two only say that each is on time alone.
    """

    def of_copies(self, batch: Batch, lost: Lost | None) -> Array:
        subsystem = batch.subsystem
        units = live_units(batch, lost)
        speeds = subsystem.column("hardware", "speed")
        alone, spared = self.scenario.split_units(subsystem)
        deadline = subsystem.spec.deadline or np.inf

        def fields(designs: Array, members: Array, m: int) -> list[Array]:
            work = work_distribution(batch, self.scenario, lost, designs, members, m)
            timing = execution_time(work, units[designs], speeds, alone, deadline, spared)
            return [*timing.on_time, timing.completes.good, timing.expected, timing.least, timing.most]

        return np.where(has_units(batch), batch.per_shape(6, fields), np.nan)[..., None]

    def of_fixed_parts(self, system: System) -> Array:
        good, bad = self.scenario.fixed
        no_time = np.zeros_like(good)
        return np.array([good, bad, good, no_time, no_time, no_time])

    def in_series(self, first: Array, second: Array) -> Array:
        on_time = Chance(*first[:2]).both(Chance(*second[:2]))
        answers = first[2] * second[2]
        return np.array([*on_time, answers, *(first[3:] + second[3:])])

    def mean(self, states: States, block: Array) -> Array:
        """The times are those of a right answer, so only the states in which there can be one count."""
        if states.down is None:
            return block
        on_time, late, answers = block[:3]
        expected, least, most = np.where(states.weights * answers > 0, block[3:], np.nan)
        time_of_answers = np.nan_to_num(expected) * answers
        on_time, late, answers, time_of_answers = states.mean(np.array([on_time, late, answers, time_of_answers]))
        with np.errstate(invalid="ignore"):
            least = np.fmin.reduceat(least, states.firsts)
            most = np.fmax.reduceat(most, states.firsts)
            return np.array([on_time, late, answers, time_of_answers / answers, least, most])

    def of_structure(self, batch: Batch, struck: Struck | None = None) -> Array:
        """Times do not follow a structure. They exist for each module only, so this has one."""
        return self.of_module(batch)
