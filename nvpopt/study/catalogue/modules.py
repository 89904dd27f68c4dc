"""A study's rows, sorted into modules."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
from pydantic import ValidationError

from ...evaluators.base import Array, Chance
from .. import values
from ..document import Document, Keys
from ..errors import InputError, Place, shown
from ..files.text import column_key
from ..recorded.outcomes import Outcomes
from ..schema.spec import ROWS, Choose, ModuleEntry, Part, StudyFile, Version
from ..structure.blocks import stand_in_version
from .datasheets import CLAIMABLE_COLUMNS, TEST_COLUMNS, as_read

_COLUMNS = {kind: frozenset(row.model_fields) for kind, row in ROWS.items()}
_PlacedRow = tuple[Keys, Part]
"""Where a row is in the document, and the row."""


def exact_chance(good: Sequence[Decimal]) -> Chance:
    """Probabilities with their complements, which are taken in decimal, before rounding."""
    return Chance(np.array([float(p) for p in good]), np.array([float(1 - p) for p in good]))


@dataclass(frozen=True, eq=False)
class Catalogue:
    """One module's rows of one table."""

    kind: str
    rows: tuple[Any, ...]
    keys: tuple[Keys, ...]
    """Where each row is in the document."""
    document: Document
    stated: tuple[Any, ...]
    """The rows as they were written. `rows` also have the rates that an mtbf and an mttr imply."""
    unread: frozenset[str]
    """The datasheet columns that mean nothing to the models in this study."""

    @classmethod
    def of(cls, kind: str, rows: Sequence[tuple[Keys, Any]], spec: StudyFile, document: Document) -> Catalogue:
        unread = frozenset(map(column_key, spec.resources))
        if not spec.fixed:
            unread |= {"depends_on"}
        stated = tuple(row for _, row in rows)
        read = tuple(as_read(row, unread) for row in stated)
        return cls(kind, read, tuple(keys for keys, _ in rows), document, stated, unread)

    def datasheet(self, column: str) -> list[Any]:
        """The cells of one of `DATASHEET_COLUMNS`, as far as they are read."""
        if column in self.unread:
            return [None] * len(self)
        return self.cells(column)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def names(self) -> list[str]:
        return [row.name for row in self.rows]

    def _is_further(self, key: str) -> bool:
        """The schema does not know the column, or has left it to a resource, a rule or a plug-in."""
        if key in CLAIMABLE_COLUMNS.get(self.kind, ()) and any(key in row.model_extra for row in self.rows):
            return True
        return key not in _COLUMNS[self.kind]

    def cells(self, column: str) -> list[Any]:
        key = column_key(column)
        if self._is_further(key):
            return [row.model_extra.get(key) for row in self.rows]
        # A resource that is called like a column of proof tests is blanked in `rows`, so that no model sees it.
        is_resource = key in self.unread and key in TEST_COLUMNS
        rows = self.stated if is_resource else self.rows
        return [getattr(row, key) for row in rows]

    def column(self, column: str) -> Array:
        """A column as numbers, with NaN for an empty cell."""
        is_checked = not self._is_further(column)
        numbers = np.full(len(self), np.nan)
        for row, cell in enumerate(self.cells(column)):
            if cell is None:
                continue
            try:
                numbers[row] = cell if is_checked else values.number(cell)
            except ValueError as error:
                raise InputError(f"{self.place(row)}: {column} of {self.rows[row].name} {error}") from None
        return numbers

    def place(self, row: int | None = None) -> Place:
        """The place of a row, or of the table."""
        if row is not None:
            return self.document.place(*self.keys[row])
        table_keys = self.keys[0][:-1] if self.keys else ()
        return self.document.place(*table_keys)


@dataclass(frozen=True, eq=False)
class Module:
    """Versions and hardware behind one voter. The only module of a plain study has no name."""

    name: str | None
    versions: Catalogue
    hardware: Catalogue
    choose: Choose
    outcomes: Outcomes | None
    has_capacity: bool = False
    """The study has a demand, which the capacities of these versions must meet."""

    def outcome_columns(self) -> list[int | None]:
        """For each version, its column of the outcomes: MODULE.NAME if there is one, or else NAME."""
        recorded = self.outcomes.versions if self.outcomes else ()
        columns = {name: column for column, name in enumerate(recorded)}
        return [columns.get(f"{self.name}.{name}", columns.get(name)) for name in self.versions.names]

    def reliabilities(self) -> list[Decimal | None]:
        """r_i as stated, or else from f failures in N recorded tests as 1 − (f + ½)/(N + 1).

        That is the mean under Jeffreys' prior, so a version that passed every test is not taken as perfect.
        """
        reliabilities: list[Decimal | None] = []
        for row, column in zip(self.versions.rows, self.outcome_columns(), strict=True):
            if row.failure_probability is not None:
                reliabilities.append(1 - row.failure_probability)
            elif row.reliability is None and self.outcomes and column is not None:
                failures = int(self.outcomes.counts[self.outcomes.failed[:, column]].sum())
                tests = int(self.outcomes.counts.sum())
                reliabilities.append(1 - (failures + Decimal("0.5")) / (tests + 1))
            else:
                reliabilities.append(row.reliability)
        return reliabilities

    def version_chances(self) -> Chance:
        """Each version is free of independent faults. A stated failure probability keeps all its digits."""
        chances = exact_chance([Decimal("NaN") if r is None else r for r in self.reliabilities()])
        stated = self.versions.column("failure_probability")
        return Chance(chances.good, np.where(np.isnan(stated), chances.bad, stated))


def _recorded_versions(outcomes: Outcomes, document: Document) -> Iterator[Version]:
    """The rows of a study that has no versions table."""
    for name in outcomes.versions:
        try:
            yield Version(name=name)
        except ValidationError:
            raise InputError(
                f"{document.place('outcomes')}: {outcomes.source} calls a version '{shown(name)}'. "
                "Give it a plain name there, with no line break or control character."
            ) from None


def _rows_by_module(kind: str, spec: StudyFile) -> dict[str | None, list[_PlacedRow]]:
    """One of the study's own tables. The rows that name no module are under None."""
    groups: dict[str | None, list[_PlacedRow]] = {}
    for index, row in enumerate(getattr(spec, kind) or []):
        groups.setdefault(row.module, []).append(((kind, index), row))
    return groups


def _rows_of_module(
    name: str | None, kind: str, groups: dict[str | None, list[_PlacedRow]], entry: tuple[int, ModuleEntry] | None
) -> list[_PlacedRow]:
    """A table in the module's entry replaces the rows that are on offer to all."""
    named = groups.get(name, []) if name else []
    if entry and getattr(entry[1], kind):
        index, stated = entry
        return named + [(("modules", index, kind, position), row) for position, row in enumerate(getattr(stated, kind))]
    return groups.get(None, []) + named


def split_modules(spec: StudyFile, document: Document) -> tuple[Module, ...]:
    """The study's modules. Rows of its tables that name no module are on offer to every module."""
    versions = _rows_by_module("versions", spec)
    hardware = _rows_by_module("hardware", spec)
    if spec.versions is None and spec.outcomes is not None:
        versions[None] = [(("outcomes",), row) for row in _recorded_versions(spec.outcomes, document)]
    stand_in = stand_in_version(document)
    if stand_in:
        versions[stand_in["module"]] = [(("structure",), Version(**stand_in))]

    entries = {entry.name: (index, entry) for index, entry in enumerate(spec.modules or [])}
    names: list[str | None] = [name for name in [*entries, *versions, *hardware] if name]
    modules = []
    for name in dict.fromkeys(names or [None]):
        entry = entries.get(name or "")
        own_versions = Catalogue.of("versions", _rows_of_module(name, "versions", versions, entry), spec, document)
        own_units = Catalogue.of("hardware", _rows_of_module(name, "hardware", hardware, entry), spec, document)
        choose = spec.choose.overridden(entry[1].choose) if entry else spec.choose
        has_capacity = spec.demand is not None and any(cell is not None for cell in own_versions.cells("capacity"))
        if has_capacity and not choose.architecture and "votes" not in choose.model_fields_set:
            choose = choose.model_copy(update={"votes": (1,)})
        modules.append(Module(name, own_versions, own_units, choose, spec.outcomes, has_capacity))
    return tuple(modules)
