"""A design as a fault tree, down to the single copies. It is built from the study's cells, and from no result."""

from __future__ import annotations

from functools import reduce
from itertools import combinations, compress
from typing import NamedTuple

import numpy as np

from ...answers.labels import presentation_of
from ...evaluators.base import Array
from ...evaluators.rounding import TINY
from ...evaluators.vote import INDEPENDENT
from ...models.parts.grids import grid_for
from ...models.parts.kind import Question
from ...models.parts.table import Parts, fixed_parts_of, units_of, versions_of
from ...models.system.decisions import decision_of
from ...models.system.group_states import sets_of_tie, ties_of
from ...models.system.scenario import Scenario
from ...models.system.vote import bad_versions
from ...problems.metrics.batch import Batch
from ...problems.metrics.presentation import Failure
from ...problems.system import Subsystem
from ...study.errors import InputError
from ..diagnostics.readings import course_of, reading_of
from .open_psa import MISSION_TIME, Expression, TreeWriter
from .shortfall import Row, Shortfall, demand_is_at_least


def _at_most_one(chance: Expression) -> Expression:
    """It never passes 1, but tools that check the range of an expression cannot tell."""
    return "min", chance, 1


def _either(first: Expression, second: Expression) -> Expression:
    return _at_most_one(("add", first, ("mul", ("sub", 1, first), second)))


_QUESTIONS = {
    Failure.RUN: Question.RUN,
    Failure.OUTAGE: Question.AVAILABILITY,
    Failure.REQUEST: Question.SERVICE,
    Failure.MISSION: Question.MISSION,
}


class _TiedRow(NamedTuple):
    """A version of which the design has others of the same common-cause group."""

    alone: dict[str, Expression]
    """The ways in which one copy is bad on its own."""
    shocks: list[str]
    """The events of the group that strike it."""


def _scenario_at_all_times(whole: Batch, figure: str) -> Scenario:
    course = course_of(figure, whole.system)
    if course is None:
        return reading_of(whole, figure).scenario
    return course.on(whole.system, grid_for(whole.modules))[0]


def _strikes_just(within: list[str], outside: list[str]) -> Expression:
    """The chance of the independent event that strikes just some rows of a group, from each row's chance to be struck.

    The group's one random number lies below all chances within the set, given that it lies below none outside it.
    """
    lowest_within = within[0] if len(within) == 1 else ("min", *within)
    if not outside:
        return lowest_within
    highest_outside = outside[0] if len(outside) == 1 else ("max", *outside)
    none_outside = "max", ("sub", 1, highest_outside), TINY  # tools refuse a divisor whose range holds 0
    between = "div", ("sub", lowest_within, highest_outside), none_outside
    return _at_most_one(("max", between, 0))


def _are_nested(sets: Array) -> bool:
    """Whether of any two one holds the other. They are sets × members."""
    holds = np.all(sets[:, None] >= sets, axis=2)
    return bool(np.all(holds | holds.T))


def _label(batch: Batch, parts: Parts, index: int) -> str:
    return f"{batch.subsystem.module.name or ''} {parts.rows[index].name}".strip()


class DesignTree:
    """The tree of a top event, at the system mission time of the tool that reads it."""

    def __init__(self, whole: Batch, figure: str) -> None:
        failure = presentation_of(figure).failure
        assert failure is not None
        self.system = whole.system
        self.question = _QUESTIONS[failure]
        self.counts_runs = self.question in (Question.RUN, Question.SERVICE)
        self.writer = TreeWriter()
        self.time = self.writer.parameter("time", (MISSION_TIME,))

        fixed = fixed_parts_of(self.system)
        in_use = self.system.fixed.always | whole.fixed_in_use[0]
        self.fixed = {}
        for index in np.flatnonzero(in_use).tolist():
            name = fixed.rows[index].name
            self.fixed[name] = self._any(name, self._sources(fixed, index, 1))
        self.tied: dict[tuple[Subsystem, int], _TiedRow] = {}
        for tie in ties_of(whole) if self.system.has_groups else ():
            self._add_group(whole, tie, _scenario_at_all_times(whole, figure))
        self.levels = self.system.demand[-1:] if self.question is Question.MISSION else self.system.demand
        self.demand_reached = demand_is_at_least(self.writer, self.levels)
        modules = {batch.subsystem.module.name or "": self._module(batch) for batch in whole.modules}
        self.top = self._system(self.fixed | modules)

    def _sources(self, parts: Parts, index: int, maintenance: int) -> dict[str, Expression]:
        """The independent ways in which one copy of a row is bad."""
        sources = parts.events(index, maintenance, self.question, self.time)
        if self.question is not Question.MISSION:
            return sources
        rate = parts.mean_rate(parts.rows[index], self.time)
        return {"down": ("exponential", rate, self.time), **sources} if rate else sources

    def _any(self, label: str, sources: dict[str, Expression], *more: str) -> str:
        if len(sources) == 1 and not more:
            return self.writer.event(label, *sources.values())
        events = [self.writer.event(f"{label} {name}", chance) for name, chance in sources.items()]
        return self.writer.gate(label, [*events, *more])

    def _split(self, label: str, sources: dict[str, Expression], beta: float) -> tuple[Expression, Expression]:
        """The chance that all copies are bad together, and that one is on its own."""
        if self.question is not Question.MISSION or "down" not in sources:
            return self._split_chance(label, sources, beta)
        _, rate, _ = sources["down"]
        together = "exponential", ("mul", beta, rate), self.time
        alone = "exponential", ("mul", ("sub", 1, beta), rate), self.time
        if "absent" not in sources:
            return together, alone
        all_absent, one_absent = self._split_chance(label, {"absent": sources["absent"]}, beta)
        return _either(together, all_absent), _either(alone, one_absent)

    def _split_chance(self, label: str, sources: dict[str, Expression], beta: float) -> tuple[Expression, Expression]:
        bad = self.writer.parameter(f"{label} is bad", reduce(_either, sources.values()))
        struck = "mul", beta, bad
        return struck, _at_most_one(("div", ("mul", ("sub", 1, beta), bad), ("sub", 1, struck)))

    def _add_group(self, whole: Batch, tie: Array, scenario: Scenario) -> None:
        """An event for each set of its rows that can be struck together, at any time."""
        all_rows = [(batch, index) for batch in whole.modules for index in range(len(batch.subsystem.groups))]
        rows = [all_rows[number] for number in tie[:, 0]]
        labels, chances, tied = [], [], []
        for batch, index in rows:
            versions = versions_of(batch.subsystem)
            label = _label(batch, versions, index)
            beta = batch.subsystem.betas["versions"][index]
            sources = self._sources(versions, index, int(batch.columns.maintenance[0, index]))
            together, alone = self._split(label, sources, beta) if sources else (0.0, 0.0)
            labels.append(label)
            chances.append(self.writer.parameter(f"{label} is struck", together))
            tied.append(_TiedRow({"alone": alone} if sources and beta < 1 else {}, []))
            self.tied[batch.subsystem, index] = tied[-1]

        group = batch.subsystem.stated_groups[index]
        struck_sets = sets_of_tie(whole, tie, scenario).members[1:]
        if self.question is Question.MISSION and not _are_nested(struck_sets):
            raise InputError(
                f"{versions.place(index)}: a fault tree cannot say that the rates of the group '{group}' cross within "
                "the mission, as its rows wear unlike each other. Export another figure with --metric."
            )
        for members in struck_sets:
            chance = _strikes_just(list(compress(chances, members)), list(compress(chances, ~members)))
            victims = "all" if members.all() else " and ".join(compress(labels, members))
            event = self.writer.event(f"{group} strikes {victims}", chance)
            for row in compress(tied, members):
                row.shocks.append(event)

    def _copies(self, batch: Batch, parts: Parts, counts: Array) -> list[str]:
        """An event or a gate for each copy of each row."""
        copies = []
        for index in np.flatnonzero(counts).tolist():
            label = _label(batch, parts, index)
            maintenance = int(batch.columns.maintenance[0, index]) if parts.name == "versions" else 1
            sources = self._sources(parts, index, maintenance)
            ties = [self.fixed[name] for name in parts.catalogue.datasheet("depends_on")[index] or ()]
            beta = batch.subsystem.betas[parts.name][index]
            if parts.name == "versions" and (batch.subsystem, index) in self.tied:
                sources, shocks = self.tied[batch.subsystem, index]
                ties = [*shocks, *ties]
                beta = 0.0  # its group's events stand for it
            if counts[index] == 1:
                copies.append(self._any(label, sources, *ties))
                continue

            if sources and beta:
                together, alone = self._split(label, sources, beta)
                ties.insert(0, self.writer.event(f"{label} common cause", together))
                sources = {"alone": alone} if beta < 1 else {}
            copies += [self._any(f"{label} {copy + 1}", sources, *ties) for copy in range(counts[index])]
        return copies

    def _shortfall(self, batch: Batch, name: str, bad: list[str]) -> list[str]:
        """`bad` has an event or a gate for each version."""
        table, members = batch.subsystem.module.versions, batch.members[:, 0]
        rows = []
        for index in np.unique(members).tolist():
            copies = [bad[slot] for slot in np.flatnonzero(members == index)]
            rows.append(Row(f"{name} {table.names[index]}", float(batch.subsystem.capacities[index]), copies))
        return Shortfall(self.writer, name, rows, table.place()).gates(self.levels, self.demand_reached)

    def _module(self, batch: Batch) -> str:
        subsystem = batch.subsystem
        name = subsystem.module.name or "design"
        if batch.left_out[0]:
            return self.writer.gate(f"{name} is left out", [], failures=0)
        related = self.system.related if self.counts_runs else INDEPENDENT
        versions = [[copy] for copy in self._copies(batch, versions_of(subsystem), batch.columns.versions[0])]
        units = self._copies(batch, units_of(subsystem), batch.columns.hardware[0])

        if related.pair:
            for first, second in combinations(range(len(versions)), 2):
                pair_fault = self.writer.event(f"{name} pair fault {first + 1} {second + 1}", related.pair)
                versions[first].append(pair_fault)
                versions[second].append(pair_fault)
        gates = []
        if subsystem.module.has_capacity:
            bad = bad_versions(batch, self.writer.gate, versions)
            gates += self._shortfall(batch, name, bad)
            versions = [[copy] for copy in bad]
        gates += decision_of(subsystem).fault_tree(batch, self.writer.gate, versions, units)

        common = {"fault of all versions": related.all, "voter": related.voter * (len(versions) > 1)}
        return self._any(name, {fault: chance for fault, chance in common.items() if chance}, *gates)

    def _system(self, blocks: dict[str, str]) -> str:
        """The structure's gates say when it works, and a fault tree's when it fails."""
        arrangement = self.system.arrangement
        gates: list[str] = []
        for number, (needed, inputs, name) in enumerate(arrangement.gates, 1):
            members = [blocks[item] if isinstance(item, str) else gates[item] for item in inputs]
            if len(members) == 1 and not name:
                gates.append(members[0])
            else:
                failures = len(members) - needed + 1
                gates.append(self.writer.gate(name or f"group {number}", members, failures))
        in_series = [blocks[arrangement.names[block]] for block in arrangement.unplaced]
        return self.writer.gate("system fails", [*gates[-1:], *in_series])
