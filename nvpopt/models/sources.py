"""The sources of failure: which a study states, which a metric leaves out, and how each is switched off.

Most are kinds of failure of single parts, and come from `parts.table.KINDS`. The few that no part has on its own are
listed here. Warnings, the causes of failure and the whole-system metrics all read this one list.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..problems.metrics.metric import SOURCES, Metric
from ..problems.system import Subsystem, System, built_once
from ..study.schema.spec import Related
from .parts import profile
from .parts.table import KINDS, fixed_parts_of, tables_of, units_of, versions_of

Cells = Mapping[str, Any]


@built_once
def is_timed(system: System) -> bool:
    """Whether the versions' work and the units' speed must meet the deadline."""
    has_work = any(any(module.versions.cells("complexity")) for module in system.modules)
    has_units = any(module.hardware for module in system.modules)
    return bool(system.spec.deadline) and not system.spec.lanes and has_work and has_units


@built_once
def has_failover(system: System) -> bool:
    tables = [fixed_parts_of(system), *map(versions_of, system.subsystems)]
    return any(table.interruptions.any() for table in tables)


def flawless(table: str) -> dict[str, Any]:
    """The cells with which a row of that table never fails on its own account."""
    cells = dict(profile.FLAWLESS) if table == "versions" else {}
    for kind in KINDS:
        if table in kind.sources:
            cells |= kind.switched_off()
    return cells


@dataclass(frozen=True)
class Cause:
    """Something that can be switched off, to see how much of a figure goes with it."""

    name: str
    cells: Mapping[str, Cells] = field(default_factory=dict)
    """By table, for all of its rows."""
    keys: Mapping[str, Any] = field(default_factory=dict)
    """Of the study."""


@dataclass(frozen=True)
class _Shared:
    """A source that is no kind of failure of one part."""

    key: str | None
    """In `SOURCES`, if a metric can leave it out."""
    is_stated: Callable[[Subsystem], object]
    cause: Cause | None
    spoils_runs: bool = False
    """It can spoil a single run while all parts are up."""


def _shared_sources() -> list[_Shared]:
    no_profile = Cause("profile", keys={"profile": None})
    no_deadline = Cause("deadline", {"versions": {"complexity": None}})
    no_related = Cause("related faults", keys={"related_faults": Related()})
    no_common_cause = Cause("common cause", {table: {"common_cause": None} for table in ("versions", "hardware")})
    flawless_fixed = Cause("fixed parts", {"fixed": flawless("fixed")})
    no_failover = Cause("failover", {table: {"failover_time": None} for table in ("versions", "fixed")})
    return [
        _Shared("profile", lambda subsystem: subsystem.spec.profile, no_profile, spoils_runs=True),
        _Shared(None, lambda subsystem: is_timed(subsystem.system), no_deadline, spoils_runs=True),
        _Shared("pair", lambda subsystem: subsystem.system.related.pair, no_related, spoils_runs=True),
        _Shared("all", lambda subsystem: subsystem.system.related.all, no_related, spoils_runs=True),
        _Shared("voter", lambda subsystem: subsystem.system.related.voter, no_related, spoils_runs=True),
        _Shared("outcomes", lambda subsystem: subsystem.spec.outcomes is not None, None),
        _Shared("common_cause", lambda subsystem: subsystem.has_common_cause, no_common_cause),
        _Shared("fixed", lambda subsystem: subsystem.spec.fixed, flawless_fixed),
        _Shared("failover", lambda subsystem: has_failover(subsystem.system), no_failover),
    ]


def stated_in(subsystem: Subsystem) -> set[str]:
    """The keys of `SOURCES` that bear on one module."""
    keys = {source.key for source in _shared_sources() if source.is_stated(subsystem)}
    for table in tables_of(subsystem):
        keys |= table.stated_sources
    return {key for key in keys if key}


def stated_anywhere(system: System) -> set[str]:
    return set().union(*map(stated_in, system.subsystems))


def ignored_by(metric: Metric, stated: Collection[str]) -> list[str]:
    """Which of the stated sources a metric leaves out, in words."""
    return [SOURCES[source] for source in metric.ignores if source in stated]


@built_once
def run_sources(system: System) -> set[str]:
    """The names of the causes that can spoil a single run while all parts are up."""
    names = set(fixed_parts_of(system).run_spoilers)
    for subsystem in system.subsystems:
        names |= versions_of(subsystem).run_spoilers | units_of(subsystem).run_spoilers
    for source in _shared_sources():
        if source.spoils_runs and source.cause and any(map(source.is_stated, system.subsystems)):
            names.add(source.cause.name)
    return names


def _causes_in_chosen_parts(system: System) -> Iterator[Cause]:
    """The fixed parts are one cause as a whole, so these are switched off in the other tables only."""
    cells: dict[str, dict[str, dict[str, Any]]] = {}  # by the name of the cause, and by table
    occurring = set()
    for table, parts_of in (("versions", versions_of), ("hardware", units_of)):
        for kind in KINDS:
            if kind.sources.get(table) is None:
                continue
            cells.setdefault(kind.name, {}).setdefault(table, {}).update(kind.switched_off())
            if any(kind.occurs_in(parts_of(subsystem)) for subsystem in system.subsystems):
                occurring.add(kind.name)
    return (Cause(name, by_table) for name, by_table in cells.items() if name in occurring)


def causes_in(system: System) -> list[Cause]:
    """Each cause by which the system can fail."""
    causes = {cause.name: cause for cause in _causes_in_chosen_parts(system)}
    for source in _shared_sources():
        if source.cause and any(map(source.is_stated, system.subsystems)):
            causes[source.cause.name] = source.cause
    return list(causes.values())
