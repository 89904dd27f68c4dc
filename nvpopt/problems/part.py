"""One module's data as the arrays that the evaluators take. Each is built once, when first needed."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from ..evaluators.availability import Curves, Rates, geometric_rates
from ..evaluators.base import Array, Chance
from ..evaluators.distributions import Exponential
from ..evaluators.mission import Category, Mission
from ..evaluators.observed import TestRecord
from ..evaluators.run_time import RunTime
from ..evaluators.vote import RelatedFaults
from ..study.modules import Module, exact_chance
from ..study.schema import StudyFile, Version
from .space import ModuleSpace


def rates_of(row: Version, maintenance: int) -> Rates:
    assert row.hazard_rate is not None and row.repair_rate is not None and row.faults is not None
    return geometric_rates(
        row.hazard_rate, row.hazard_factor, row.repair_rate, row.repair_factor, row.faults, maintenance
    )


class Shared:
    """What all modules of a study have in common."""

    def __init__(self, spec: StudyFile, modules: tuple[Module, ...]) -> None:
        self.spec, self.modules = spec, modules
        faults = spec.related_faults
        self.related = RelatedFaults(float(faults.pair), float(faults.all), float(faults.voter))
        self.mission_time = spec.mission_time or spec.horizon or 0.0

    @cached_property
    def curves(self) -> Curves:
        """One time grid serves all modules, and is laid out for the fastest rate in the design space."""
        fastest = max(
            np.max(rates_of(row, max(module.choose.maintenance)), initial=0.0)
            for module in self.modules
            for row in module.versions.rows
            if None not in (row.hazard_rate, row.repair_rate, row.faults)
        )
        return Curves([(np.array([fastest]), np.array([fastest]))], self.spec.horizon or 0.0)

    @cached_property
    def profile(self) -> list[Category]:
        rows = self.spec.profile or []
        total = sum(row.probability for row in rows)
        return [
            Category(
                float(row.probability / total),
                row.time_to_failure.build() if row.time_to_failure else Exponential(row.failure_rate or 0.0),
                row.run_time.build() if row.run_time else Exponential(row.execution_rate or 0.0),
            )
            for row in rows
        ]


class Part:
    """A module with its arrays."""

    def __init__(self, module: Module, shared: Shared) -> None:
        self.module, self.shared, self.spec = module, shared, shared.spec
        self.lanes = shared.spec.lanes is not None
        self._columns: dict[tuple[str, str], Array] = {}
        self._curve_numbers = np.zeros((0, len(module.versions)), dtype=np.int32)
        self.memo: dict[Any, Any] = {}
        """Results that are too slow to compute twice."""

    def column(self, table: str, name: str) -> Array:
        if (table, name) not in self._columns:
            self._columns[table, name] = getattr(self.module, table).column(name)
            self._columns[table, name].setflags(write=False)
        return self._columns[table, name]

    @cached_property
    def space(self) -> ModuleSpace:
        return ModuleSpace(self.module, self.lanes)

    @cached_property
    def versions(self) -> Chance:
        """Each version is free of independent faults."""
        return self.module.version_chances()

    @cached_property
    def units(self) -> Chance:
        """Each hardware unit is up."""
        return exact_chance(self.module.hardware.cells("availability"))

    def curve_numbers(self, rows: Array, maintenance: Array) -> Array:
        """The number in `shared.curves` of each row's curve under that maintenance."""
        if (top := int(maintenance.max(initial=0)) + 1) > len(self._curve_numbers):
            known, self._curve_numbers = self._curve_numbers, np.zeros((top, len(self.module.versions)), dtype=np.int32)
            self._curve_numbers[: len(known)] = known
        numbers = self._curve_numbers[maintenance, rows]
        if numbers.all():
            return numbers
        curves, width = self.shared.curves, len(self.module.versions)
        for code in np.unique((maintenance.astype(np.int64) * width + rows)[numbers == 0]).tolist():
            curves.versions.append(rates_of(self.module.versions.rows[code % width], code // width))
            self._curve_numbers[divmod(code, width)] = len(curves.versions) - 1
        return self._curve_numbers[maintenance, rows]

    @cached_property
    def mission(self) -> Mission:
        scales = self.column("versions", "failure_scale"), self.column("versions", "time_scale")
        return Mission(self.shared.profile, self.spec.deadline or 0.0, *scales)

    @cached_property
    def run_time(self) -> RunTime:
        return RunTime(self.mission)

    @cached_property
    def record(self) -> TestRecord:
        """The recorded tests, with a column for each row of the versions table."""
        outcomes = self.module.outcomes
        assert outcomes is not None
        return TestRecord(outcomes.failed[:, np.array(self.module.outcome_columns())], outcomes.counts)
