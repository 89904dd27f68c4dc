"""A study's data as the arrays that the models read. Each is built once, when first needed."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from functools import cached_property, wraps
from typing import Any, TypeVar

import numpy as np

from ..evaluators.base import Array, Chance
from ..evaluators.vote import RelatedFaults
from ..study.catalogue.modules import Catalogue, Module, exact_chance
from ..study.study import CheckedStudy
from .arrangement import Arrangement
from .designs.space import ModuleSpace

Built = TypeVar("Built")
Owner = TypeVar("Owner", "System", "Subsystem")


class System:
    """The modules, and what they have in common."""

    def __init__(self, study: CheckedStudy) -> None:
        self.study, self.spec, self.modules = study, study.spec, study.modules
        faults = self.spec.related_faults
        self.related = RelatedFaults(float(faults.pair), float(faults.all), float(faults.voter))
        self.mission_time = self.spec.mission_time or self.spec.horizon or 0.0
        self.subsystems = [Subsystem(module, self) for module in study.modules]
        users = np.sum([each.fixed_on_offer for each in self.subsystems], axis=0) if study.fixed else np.zeros(0)
        self.arrangement = Arrangement(study, users > 0)
        self.has_structure = not self.arrangement.is_series
        self.is_composite = self.has_structure or len(self.modules) > 1
        """The figures of a module are not also the system's."""
        self.fixed = FixedParts(study.fixed, users, self.arrangement)
        self.bound_instants = 7
        """At how many times a bound looks at a worst case. Fewer make it cheaper, and looser."""
        self.cost_rates: dict[str, Array] = {}
        """Where samples share a batch: the keys of `costs` that vary, by the rows of the first module's versions."""
        self.memo: dict[Any, Any] = {}
        """What the models have built from this system; see `built_once`."""

    @cached_property
    def is_safety_function(self) -> bool:
        """The study is written in the terms of IEC 61508, and so its answers are too."""
        tables = [self.fixed.table, *(module.versions for module in self.modules)]
        hidden = any(row.hidden_rate is not None for table in tables for row in table.rows)
        return hidden or any(module.choose.architecture for module in self.modules)


class FixedParts:
    """The parts that are not chosen. Each mask has an entry for each of them."""

    def __init__(self, table: Catalogue, users: Array, arrangement: Arrangement) -> None:
        """`users` counts the modules with a row that depends on the part."""
        self.table, placed = table, arrangement.placed[arrangement.modules :]
        self.optional = users > 0
        """Some row depends on it."""
        self.always = placed | ~self.optional
        """It is a block of the system, whatever the design."""
        self.in_series = self.always & arrangement.is_series
        self.shared = users + placed > 1
        """It bears on more than one block."""

    def __len__(self) -> int:
        return len(self.table)

    @cached_property
    def there(self) -> Chance:
        """By its constant availability."""
        return exact_chance([Decimal(1) if cell is None else cell for cell in self.table.cells("availability")])

    @cached_property
    def right(self) -> Chance:
        """In one run."""
        stated = exact_chance([Decimal(1) if cell is None else cell for cell in self.table.cells("reliability")])
        wrong = exact_chance([cell or Decimal(0) for cell in self.table.cells("failure_probability")])
        return stated.both(Chance(wrong.bad, wrong.good))


class Subsystem:
    """One module of a system, with its columns as arrays."""

    def __init__(self, module: Module, system: System) -> None:
        self.module, self.system, self.spec = module, system, system.spec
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

    @cached_property
    def betas(self) -> dict[str, Array]:
        """Each row's share of common cause, by table."""
        tables = self.module.versions, self.module.hardware
        return {table.kind: np.array([float(b or 0) for b in table.datasheet("common_cause")]) for table in tables}

    @property
    def has_common_cause(self) -> bool:
        return any(betas.any() for betas in self.betas.values())

    @cached_property
    def depends(self) -> dict[str, Array]:
        """Rows × fixed parts, by table: the row fails with the part."""
        names, found = [row.name for row in self.spec.fixed or []], {}
        for table in (self.module.versions, self.module.hardware):
            cells = [[name in (cell or ()) for name in names] for cell in table.datasheet("depends_on")]
            found[table.kind] = np.array(cells, dtype=bool).reshape(len(table), len(names))
        return found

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
            factors = [self.versions.bad, *rates, 1 / (self.column(table, "repair_rate") + 1e-300)]
        return np.nansum(np.log(np.array(factors) + 1e-300), axis=0)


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
