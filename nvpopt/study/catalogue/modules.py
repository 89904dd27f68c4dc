"""Sorting a study's rows into modules, and checking what only shows across rows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
from pydantic import ValidationError

from ...evaluators.base import Array, Chance
from .. import limits, values
from ..document import Document, Keys
from ..errors import InputError, Place, shown, suggestion
from ..files.text import column_key
from ..recorded.outcomes import Outcomes
from ..schema.spec import ROWS, Choose, Design, ModuleDesign, Part, StudyFile, Version
from ..structure.blocks import stand_in_version
from .datasheets import TEST_COLUMNS, as_read

_COLUMNS = {kind: frozenset(row.model_fields) for kind, row in ROWS.items()}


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
        unread = frozenset(map(column_key, [*spec.resources, *([] if spec.fixed else ["depends_on"])]))
        stated = tuple(row for _, row in rows)
        read = tuple(as_read(row, unread) for row in stated)
        return cls(kind, read, tuple(keys for keys, _ in rows), document, stated, unread)

    def datasheet(self, column: str) -> list[Any]:
        """The cells of one of `DATASHEET_COLUMNS`, as far as they are read."""
        return [None] * len(self) if column in self.unread else self.cells(column)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def names(self) -> list[str]:
        return [row.name for row in self.rows]

    def cells(self, column: str) -> list[Any]:
        key = column_key(column)
        if key in _COLUMNS[self.kind]:
            return [
                getattr(row, key) for row in (self.stated if key in self.unread and key in TEST_COLUMNS else self.rows)
            ]
        return [row.model_extra.get(key) for row in self.rows]

    def column(self, column: str) -> Array:
        """A column as numbers, with NaN for an empty cell."""
        numbers = []
        for name, keys, cell in zip(self.names, self.keys, self.cells(column), strict=True):
            try:
                extra = cell is not None and column not in _COLUMNS[self.kind]
                numbers.append(values.number(cell) if extra else np.nan if cell is None else cell)
            except ValueError as error:
                raise InputError(f"{self.document.place(*keys)}: {column} of {name} {error}") from None
        return np.array(numbers, dtype=float)

    def place(self, row: int | None = None) -> Place:
        """The place of a row, or of the table."""
        return self.document.place(*(self.keys[row] if row is not None else self.keys[0][:-1] if self.keys else ()))


@dataclass(frozen=True, eq=False)
class Module:
    """Versions and hardware behind one voter. The only module of a plain study has no name."""

    name: str | None
    versions: Catalogue
    hardware: Catalogue
    choose: Choose
    outcomes: Outcomes | None

    def outcome_columns(self) -> list[int | None]:
        """For each version, its column of the outcomes: MODULE.NAME if there is one, or else NAME."""
        known = {name: i for i, name in enumerate(self.outcomes.versions)} if self.outcomes else {}
        return [known.get(f"{self.name}.{name}", known.get(name)) for name in self.versions.names]

    def reliabilities(self) -> list[Decimal | None]:
        """r_i as stated, or else from f failures in N recorded tests as 1 − (f + ½)/(N + 1)."""
        found: list[Decimal | None] = []
        for row, column in zip(self.versions.rows, self.outcome_columns(), strict=True):
            if row.reliability is None and row.failure_probability is None and self.outcomes and column is not None:
                failures = int(self.outcomes.counts[self.outcomes.failed[:, column]].sum())
                found.append(1 - (failures + Decimal("0.5")) / (int(self.outcomes.counts.sum()) + 1))
            else:
                found.append(row.reliability if row.failure_probability is None else 1 - row.failure_probability)
        return found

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


def split_modules(spec: StudyFile, document: Document) -> tuple[Module, ...]:
    """The modules in series. Rows of the study's tables that name no module are on offer to every module."""
    entries = {entry.name: (index, entry) for index, entry in enumerate(spec.modules or [])}
    shared: dict[str, dict[str | None, list[tuple[Keys, Part]]]] = {"versions": {}, "hardware": {}}
    for kind, groups in shared.items():
        for index, row in enumerate(getattr(spec, kind) or []):
            groups.setdefault(row.module, []).append(((kind, index), row))
    if spec.versions is None and spec.outcomes is not None:
        shared["versions"][None] = [(("outcomes",), row) for row in _recorded_versions(spec.outcomes, document)]
    if stand_in := stand_in_version(document):
        shared["versions"][stand_in["module"]] = [(("structure",), Version(**stand_in))]
    modules = []
    names: list[str | None] = [*entries, *filter(None, [*shared["versions"], *shared["hardware"]])]
    for name in dict.fromkeys(names or [None]):
        index, entry = entries.get(name or "", (0, None))
        tables = []
        for kind, groups in shared.items():
            rows = [*groups.get(None, []), *(groups.get(name, []) if name else [])]
            if own := getattr(entry, kind, None):
                rows = [*groups.get(name, []), *((("modules", index, kind, i), row) for i, row in enumerate(own))]
            tables.append(Catalogue.of(kind, rows, spec, document))
        choose = spec.choose.overridden(entry.choose) if entry else spec.choose
        modules.append(Module(name, tables[0], tables[1], choose, spec.outcomes))
    return tuple(modules)


def fixed_errors(fixed: Catalogue, modules: Sequence[Module]) -> Iterator[str]:
    names, first = fixed.names, dict[str, int]()
    for row, name in enumerate(names):
        if first.setdefault(name, row) != row:
            yield f"{fixed.place(row)}: the name '{name}' repeats {fixed.place(first[name])}. Rename one."
        for key in ("depends_on", "common_cause"):
            if fixed.rows[row].model_extra.get(key):
                yield (
                    f"{fixed.place(row)}: a fixed part fails independently, so it takes no {key}. Put that on the rows."
                )
    for table in (table for module in modules for table in (module.versions, module.hardware)):
        for row, needed in enumerate(table.datasheet("depends_on")):
            for name in (name for name in needed or () if name not in first):
                place = table.document.place(*table.keys[row], "depends_on")
                yield (
                    f"{place}: {table.rows[row].name} depends on '{name}', which is no fixed part. "
                    f"{suggestion(name, names)}"
                )


def module_errors(modules: Sequence[Module], spec: StudyFile, document: Document) -> Iterator[str]:
    first_entry: dict[str, int] = {}
    for index, name in enumerate(entry.name for entry in spec.modules or []):
        if first_entry.setdefault(name, index) != index:
            yield f"{document.place('modules', index)}: the module '{name}' is repeated. Give each its own name."
    for module in modules:
        of = f" for the module '{module.name}'" if module.name else ""
        if not module.versions:
            place = module.hardware.place(0) if module.hardware and module.name else document.place("versions")
            yield f"{place}: there are no versions{of}. Add a 'versions' table."
        for table in (module.versions, module.hardware):
            first: dict[str, int] = {}
            for row, name in enumerate(table.names):
                if first.setdefault(name, row) != row:
                    yield f"{table.place(row)}: the name '{name}' repeats {table.place(first[name])}. Rename one."
        if spec.lanes and not module.hardware:
            yield f"{document.place('lanes')}: lanes need a 'hardware' table{of}. Add one."
        if spec.lanes and (module.choose.votes != "majority" or module.choose.architecture):
            key = "architecture" if module.choose.architecture else "votes"
            yield f"{document.place('choose', key)}: lanes vote by majority. Remove '{key}'."
        if module.choose.hardware not in (None, (0,)) and not module.hardware and not any(m.hardware for m in modules):
            yield f"{document.place('choose', 'hardware')}: there is no 'hardware' table to choose from. Add one."
    labels = [row.module for row in spec.versions or []]
    if any(labels) and not all(labels):
        yield f"{document.place('versions', labels.index(None))}: only some versions have a module. Give this one."


def _part_errors(part: ModuleDesign, module: Module, lanes: bool) -> Iterator[tuple[Keys, str]]:
    versions = part.versions or {}
    for key, table in (("versions", module.versions), ("maintenance", module.versions), ("hardware", module.hardware)):
        names = dict.fromkeys(table.names)
        for name in getattr(part, key) or {}:
            if name not in names:
                yield (
                    (key, name),
                    f"names '{name}', which is not in the {table.kind} table. {suggestion(name, names)}",
                )
            elif key == "maintenance" and not versions.get(name):
                yield (
                    (key, name),
                    f"gives maintenance for {name}, which it does not use. Add the version, or remove this.",
                )
    n, units = sum(versions.values()), [count for count in part.hardware.values() if count]
    allowed = module.choose.votes_for(n)
    if not 1 <= n <= limits.MEMBERS or sum(units) > limits.MEMBERS:
        yield (), f"has {n} versions and {sum(units)} units. It needs a version, and at most {limits.MEMBERS} of each."
    elif part.votes is not None and part.votes > n:
        yield ("votes",), f"needs {part.votes} votes from {n} versions. Lower 'votes'."
    elif part.votes is None and len(allowed) != 1:
        yield (), "needs its own 'votes', since 'choose' does not fix one for it."
    elif lanes and (units != [n] or part.votes not in (None, n // 2 + 1)):
        yield (), f"does not fit lanes: it needs {n} units of one hardware row, and a majority vote."


def design_errors(design: Design, modules: Sequence[Module], lanes: bool) -> Iterator[tuple[Keys, str]]:
    """What is wrong with a design: where within it, and the end of a sentence that starts with its name."""
    names = dict.fromkeys(module.name for module in modules if module.name)
    if not names:
        if design.modules is not None:
            yield ("modules",), "has 'modules', but the study has none. Give 'versions' directly."
        else:
            yield from _part_errors(design, modules[0], lanes)
        return
    if design.modules is None or design.model_fields_set != {"modules"}:
        yield (), f"must read {{modules: {{{modules[0].name}: {{versions: …}}, …}}}}, since the study has modules."
        return
    for name in design.modules:
        if name not in names:
            yield ("modules", name), f"names the unknown module '{name}'. {suggestion(name, names)}"
    for name, module in zip(names, modules, strict=True):
        if name not in design.modules:
            yield (), f"lacks the module '{name}'. Add it."
        else:
            for keys, text in _part_errors(design.modules[name], module, lanes):
                yield ("modules", name, *keys), f"in module '{name}' {text}"
