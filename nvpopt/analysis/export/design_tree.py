"""A design as a fault tree, down to the single copies. It is built from the study's cells, and from no result."""

from __future__ import annotations

from functools import reduce
from itertools import combinations
from typing import Any

import numpy as np

from ...answers.labels import (
    presentation_of,
)
from ...models.parts.curve_book import has_revealed, repair_effort
from ...problems.metrics.batch import Batch
from ...problems.metrics.presentation import Failure
from ...study.catalogue.modules import Catalogue
from ...study.errors import InputError
from .open_psa import Expression, TreeWriter


def _at_most_one(chance: Expression) -> Expression:
    """It never passes 1, but tools that check the range of an expression cannot tell."""
    return "min", chance, 1


def _either(first: Expression, second: Expression) -> Expression:
    return _at_most_one(("add", first, ("mul", ("sub", 1, first), second)))


class DesignTree:
    """The tree of a top event, at a time."""

    def __init__(self, whole: Batch, figure: str, time: float) -> None:
        self.system, self.writer = whole.system, TreeWriter()
        failure = presentation_of(figure).failure
        self.is_mission = failure is Failure.MISSION
        self.is_service = failure is Failure.REQUEST
        self.counts_runs = failure in (Failure.REQUEST, Failure.RUN)
        self.counts_outages = failure is not Failure.RUN
        self.time, fixed = self.writer.parameter("time", time), self.system.fixed
        self.fixed = {
            row.name: self._any(row.name, self._sources(fixed.table, index, 1, fixed.right.bad[index]))
            for index, row in enumerate(fixed.table.rows)
            if fixed.always[index] or whole.fixed_in_use[0, index]
        }
        modules = {batch.subsystem.module.name or "": self._module(batch) for batch in whole.modules}
        self.top = self._system(self.fixed | modules)

    def _outage(self, table: Catalogue, index: int, maintenance: int) -> Expression:
        row = table.rows[index]
        if self.is_mission:
            rate = (row.hazard_rate or 0.0) * (row.faults != 0) + (row.hidden_rate or 0.0)
            return rate and ("exponential", rate, self.time)
        if not self.counts_outages or row.faults == 0 or not has_revealed(row):
            return None
        if row.faults is not None:
            raise InputError(
                f"{table.place(index)}: a fault tree cannot say that {row.name} has a limited number of faults. "
                "Leave 'faults' out, or export another figure with --metric."
            )
        return "GLM", 0, row.hazard_rate, row.repair_rate * repair_effort(row, maintenance), self.time

    def _hidden(self, row: Any, maintenance: int) -> Expression:
        if not row.hidden_rate or not self.counts_outages or self.is_mission:
            return None
        if row.repair_rate == 0:
            return "exponential", row.hidden_rate, self.time
        interval, repair = row.test_interval / maintenance, [row.repair_rate] if row.repair_rate else []
        return "periodic-test", row.hidden_rate, *repair, interval, interval, self.time

    def _sources(self, table: Catalogue, index: int, maintenance: int, wrong: float) -> dict[str, Expression]:
        """The independent ways in which one copy of a row is bad."""
        row, found = table.rows[index], dict[str, Any]()
        if table.kind == "hardware" and self.is_mission:
            found["down"] = row.failure_rate and ("exponential", row.failure_rate, self.time)
        elif table.kind == "hardware":
            found |= {"down": 1 - row.availability, "transient": row.transient_probability * self.is_service}
        else:
            found |= {"down": self._outage(table, index, maintenance), "wrong": np.nan_to_num(wrong) * self.counts_runs}
            found["hidden"] = self._hidden(row, maintenance)
            found["absent"] = table.kind == "fixed" and row.availability is not None and 1 - row.availability
        return {source: value for source, value in found.items() if value}

    def _any(self, label: str, sources: dict[str, Expression], *more: str) -> str:
        if len(sources) == 1 and not more:
            return self.writer.event(label, *sources.values())
        return self.writer.gate(
            label, [*(self.writer.event(f"{label} {name}", each) for name, each in sources.items()), *more]
        )

    def _split(self, label: str, sources: dict[str, Expression], beta: float) -> tuple[Expression, Expression]:
        """The chance that all copies are bad together, and that one is on its own."""
        if self.is_mission:
            return tuple(
                ("exponential", ("mul", share, sources["down"][1]), self.time) for share in (beta, ("sub", 1, beta))
            )  # type: ignore[return-value]
        bad = self.writer.parameter(f"{label} is bad", reduce(_either, sources.values()))
        together = "mul", beta, bad
        return together, _at_most_one(("div", ("mul", ("sub", 1, beta), bad), ("sub", 1, together)))

    def _copies(self, batch: Batch, table: Catalogue, counts: Any) -> list[str]:
        subsystem, found = batch.subsystem, []
        for index in np.flatnonzero(counts).tolist():
            label, beta = (
                f"{subsystem.module.name or ''} {table.names[index]}".strip(),
                subsystem.betas[table.kind][index],
            )
            own = (
                (batch.columns.maintenance[0, index], subsystem.versions.bad[index])
                if table.kind == "versions"
                else (1, 0)
            )
            sources = self._sources(table, index, *own)
            ties = [self.fixed[name] for name in table.datasheet("depends_on")[index] or ()]
            if sources and beta and counts[index] > 1:
                together, alone = self._split(label, sources, beta)
                sources, ties = (
                    {"alone": alone} if beta < 1 else {},
                    [self.writer.event(f"{label} common cause", together), *ties],
                )
            found += [
                self._any(label + f" {copy + 1}" * bool(counts[index] > 1), sources, *ties)
                for copy in range(counts[index])
            ]
        return found

    def _module(self, batch: Batch) -> str:
        module, (counts, _, unit_counts, (m,)), related = batch.subsystem.module, batch.columns, self.system.related
        versions, units = (
            self._copies(batch, module.versions, counts[0]),
            self._copies(batch, module.hardware, unit_counts[0]),
        )
        name, n, votes = module.name or "design", len(versions), [[version] for version in versions]
        for first, second in combinations(range(n), 2) if related.pair and self.counts_runs else ():
            votes[first].append(event := self.writer.event(f"{name} pair fault {first + 1} {second + 1}", related.pair))
            votes[second].append(event)
        for vote, unit in zip(votes, units if batch.subsystem.lanes else (), strict=False):
            vote.append(unit)
        lost = [
            self.writer.gate(f"{name} vote {slot}", own) if own[1:] else own[0] for slot, own in enumerate(votes, 1)
        ]
        causes = [self.writer.gate(f"{name} vote is lost", lost, n - m + 1)]
        if units and not batch.subsystem.lanes:
            causes.append(self.writer.gate(f"{name} has no unit", units, len(units)))
        common = {"fault of all versions": related.all, "voter": related.voter * (n > 1)}
        return self._any(name, {key: value for key, value in common.items() if value and self.counts_runs}, *causes)

    def _system(self, blocks: dict[str, str]) -> str:
        arrangement, gates = self.system.arrangement, list[str]()
        for number, (needed, inputs, name) in enumerate(arrangement.gates, 1):
            own = [blocks[each] if isinstance(each, str) else gates[each] for each in inputs]
            passes_on = len(own) == 1 and not name
            gates.append(
                own[0] if passes_on else self.writer.gate(name or f"group {number}", own, len(own) - needed + 1)
            )
        return self.writer.gate(
            "system fails", [*gates[-1:], *(blocks[arrangement.names[block]] for block in arrangement.unplaced)]
        )
