"""A study's data as the arrays that the models read. Each is built once, when first needed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import cached_property, wraps
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..evaluators.base import Array, Chance
from ..evaluators.rounding import TINY
from ..evaluators.vote import RelatedFaults
from ..study.catalogue.modules import Catalogue, Module, exact_chance
from ..study.structure.blocks import stand_in_version
from ..study.study import CheckedStudy
from .arrangement import Arrangement
from .designs.space import ModuleSpace

Built = TypeVar("Built")
Owner = TypeVar("Owner", "System", "Subsystem")


class Level(NamedTuple):
    """One level of demand, and its share of the time."""

    level: float
    share: float


def _levels(study: CheckedStudy) -> tuple[Level, ...]:
    """The distinct levels, from the lowest. One that has no share never occurs."""
    stated = [row for row in study.spec.demand_levels if row.probability]
    total = sum(row.probability for row in stated)
    return tuple(
        Level(level, float(sum(row.probability for row in stated if row.level == level) / total))
        for level in sorted({row.level for row in stated})
    )


class System:
    """The modules, and what they have in common."""

    def __init__(self, study: CheckedStudy) -> None:
        self.study = study
        self.spec = study.spec
        self.is_bare_tree = stand_in_version(study.document) is not None
        """It is a fault tree with nothing to choose. Its one module is a stand-in, whose own figures say nothing."""
        self.modules = study.modules
        faults = self.spec.related_faults
        self.related = RelatedFaults(float(faults.pair), float(faults.all), float(faults.voter))
        self.mission_time = self.spec.mission_time or self.spec.horizon or 0.0
        self.demand = _levels(study)
        """It is empty if the study has none."""
        self.demand_varies = len(self.demand) > 1
        """All modules see the same level, so they then depend on each other, as if they shared a part."""
        self.subsystems = [Subsystem(module, self) for module in study.modules]

        users = np.zeros(0)  # for each fixed part, the modules with a row that depends on it
        if study.fixed:
            users = np.sum([subsystem.fixed_on_offer for subsystem in self.subsystems], axis=0)
        self.arrangement = Arrangement(study, users > 0)
        self.has_structure = not self.arrangement.is_series
        self.is_composite = self.has_structure or len(self.modules) > 1
        """The figures of a module are not also the system's."""
        self.fixed = FixedParts(study.fixed, users, self.arrangement)
        self.group_names = _groups_of_several_rows(self.subsystems)
        """The common-cause groups. One that only a single row is in changes nothing, and is left out."""
        self.has_groups = bool(self.group_names)
        self.bound_instants = 7
        """At how many times a bound looks at a worst case. Fewer make it cheaper, and looser."""
        self.cost_rates: dict[str, Array] = {}
        """Where samples share a batch: the keys of `costs` that vary, by the rows of the first module's versions."""
        self.memo: dict[Any, Any] = {}
        """What the models have built from this system; see `built_once`."""

    @cached_property
    def shared_groups(self) -> Array:
        """The numbers of the groups that have rows in several modules."""
        if not self.has_groups:
            return np.zeros(0, dtype=int)
        by_module = np.concatenate([np.unique(subsystem.groups) for subsystem in self.subsystems])
        return np.flatnonzero(np.bincount(by_module[by_module >= 0]) > 1)

    @property
    def modules_fail_together(self) -> bool:
        """They share a fixed part or a group, so their chances do not multiply."""
        return bool(self.fixed.shared.any() or len(self.shared_groups))

    @cached_property
    def is_safety_function(self) -> bool:
        """The study is written in the terms of IEC 61508, and so its answers are too."""
        tables = [self.fixed.table, *(module.versions for module in self.modules)]
        hidden = any(row.hidden_rate is not None for table in tables for row in table.rows)
        return hidden or any(module.choose.architecture for module in self.modules)


def _groups_of_several_rows(subsystems: list[Subsystem]) -> list[str]:
    row_counts = Counter(name for subsystem in subsystems for name in subsystem.stated_groups if name)
    return [name for name, count in row_counts.items() if count > 1]


class FixedParts:
    """Where the parts stand that are not chosen. Each mask has an entry for each of them."""

    def __init__(self, table: Catalogue, users: Array, arrangement: Arrangement) -> None:
        """`users` counts the modules with a row that depends on the part."""
        self.table = table
        placed = arrangement.placed[arrangement.modules :]
        self.optional = users > 0
        """Some row depends on it."""
        self.always = placed | ~self.optional
        """It is a block of the system, whatever the design."""
        self.in_series = self.always & arrangement.is_series
        self.shared = users + placed > 1
        """It bears on more than one block."""

    def __len__(self) -> int:
        return len(self.table)


class Subsystem:
    """One module of a system, with its columns as arrays."""

    def __init__(self, module: Module, system: System) -> None:
        self.module = module
        self.system = system
        self.spec = system.spec
        self.lanes = system.spec.lanes is not None
        self.memo: dict[Any, Any] = {}

    def column(self, table: str, name: str) -> Array:
        """A column of `versions` or `hardware`, with NaN for an empty cell."""
        if (table, name) not in self.memo:
            self.memo[table, name] = getattr(self.module, table).column(name)
            self.memo[table, name].setflags(write=False)
        return self.memo[table, name]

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

    @property
    def capacities(self) -> Array:
        """Of each version, in a module that has them."""
        return self.column("versions", "capacity")

    @cached_property
    def betas(self) -> dict[str, Array]:
        """Each row's share of common cause, by table."""
        betas = {}
        for table in (self.module.versions, self.module.hardware):
            betas[table.kind] = np.array([float(beta or 0) for beta in table.datasheet("common_cause")])
        return betas

    @cached_property
    def stated_groups(self) -> list[str | None]:
        """The common-cause group of each version. A row with a β of 0 is never struck, and so is in none."""
        versions = self.module.versions
        cells = zip(versions.datasheet("common_cause_group"), versions.datasheet("common_cause"), strict=True)
        return [group if beta else None for group, beta in cells]

    @cached_property
    def groups(self) -> Array:
        """For each version: the number of its group among the system's, or −1."""
        numbers: dict[str | None, int] = {name: number for number, name in enumerate(self.system.group_names)}
        return np.array([numbers.get(name, -1) for name in self.stated_groups], dtype=int)

    @cached_property
    def own_groups(self) -> Array:
        """The numbers of the groups that have several rows in this module."""
        return np.flatnonzero(np.bincount(self.groups[self.groups >= 0]) > 1)

    @property
    def has_common_cause(self) -> bool:
        return any(betas.any() for betas in self.betas.values())

    @cached_property
    def depends(self) -> dict[str, Array]:
        """Rows × fixed parts, by table: the row fails with the part."""
        names = [row.name for row in self.spec.fixed or []]
        depends = {}
        for table in (self.module.versions, self.module.hardware):
            by_row = [[name in (needed or ()) for name in names] for needed in table.datasheet("depends_on")]
            depends[table.kind] = np.array(by_row, dtype=bool).reshape(len(table), len(names))
        return depends

    @property
    def fixed_on_offer(self) -> Array:
        """The fixed parts on which some row depends."""
        return np.any(np.vstack(list(self.depends.values())), axis=0)

    def weakness(self, table: str) -> Array:
        """A rough figure of how often each row fails, by every source that it states. Only its order means anything."""
        if table == "hardware":
            factors = [self.units.bad, self.column(table, "failure_rate"), 1 / self.column(table, "speed")]
        else:
            rates = [self.column(table, name) for name in ("hazard_rate", "failure_scale", "time_scale", "complexity")]
            factors = [self.versions.bad, *rates, 1 / (self.column(table, "repair_rate") + TINY)]
        return np.nansum(np.log(np.array(factors) + TINY), axis=0)


def built_once(build: Callable[[Owner], Built]) -> Callable[[Owner], Built]:
    """Keep what a function builds from a system or a subsystem, for as long as that lives."""
    key = build.__module__, build.__name__

    @wraps(build)
    def remembered(owner: Owner) -> Built:
        if key not in owner.memo:
            owner.memo[key] = build(owner)
        return owner.memo[key]

    return remembered


def remember(owner: Owner, build: Callable[[Owner], Built], built: Built) -> None:
    """Let a function that is `built_once` give what another owner has built."""
    owner.memo[build.__module__, build.__name__] = built
