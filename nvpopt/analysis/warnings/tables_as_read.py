"""Each table as it was read, so that a user can hold it against the file."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from ...answers.records import ColumnAsRead, TableAsRead
from ...study.account import Understood
from ...study.catalogue.columns import COLUMN_KINDS, table_keys
from ...study.document import Keys
from ...study.files.headers import Column
from ...study.files.text import column_key
from ...study.readings import ignored_keys, notes_of
from ...study.schema.laws import Law
from ...study.schema.spec import ROWS, StudyFile
from ...study.study import CheckedStudy
from .unclaimed import all_claimed_columns

_NEAR_ONE = 0.01
"""There the last digits of a probability are the ones that matter."""
_FIRST_VALUES = 3


def _unit_of_study(spec: StudyFile, key: str) -> str:
    """The unit in which the models get a column."""
    per_time = f"/{spec.time_unit}" if spec.time_unit else ""
    money = spec.currency or ""
    units = {"time": spec.time_unit or "", "rate": per_time, "money": money, "money rate": money + per_time}
    return units.get(COLUMN_KINDS.get(key, "number"), "")


def _digits(value: float | Decimal) -> str:
    """All that were written. A change of unit can give endless ones, as 1 s does in hours, and then six will do."""
    text = f"{value:.12g}"
    is_endless = float(text) != float(f"{value:.15g}")
    is_near_one = abs(1 - float(value)) < _NEAR_ONE
    return f"{value:.6g}" if is_endless and not is_near_one else text


def _value(row: Any, key: str, unit: str) -> str:
    """A cell as the models get it. A column such as `run_time.mean` is a parameter of a distribution."""
    field, _, parameter = key.partition(".")
    extra = row.model_extra or {}
    value = extra.get(key) if key in extra else getattr(row, field, None)
    if key not in extra and field not in row.model_fields_set:
        return "empty"
    if isinstance(value, Law):
        value = value.data().get(parameter or "distribution")
    if isinstance(value, float | Decimal):
        return f"{_digits(value)} {unit}".strip()
    if isinstance(value, list | tuple):
        return " + ".join(map(str, value))
    return "empty" if value is None else str(value)


def _table(study: CheckedStudy, keys: Keys) -> TableAsRead:
    document, spec, kind = study.document, study.spec, keys[-1]
    owner: Any = spec.modules[keys[1]] if spec.modules and len(keys) > 1 else spec
    rows = getattr(owner, kind)
    known = ROWS[kind].model_fields.keys() | all_claimed_columns(document)
    ignored = ignored_keys(document, keys)

    def as_read(column: Column) -> ColumnAsRead:
        is_read = column.key.partition(".")[0] in known
        unit = _unit_of_study(spec, column.key) if is_read else ""
        return ColumnAsRead(
            column=column.key if is_read else None,
            header=column.header,
            unit=column.unit.label or unit,
            values=[_value(row, column.key, unit) for row in rows[:_FIRST_VALUES] if column.key],
            ignored=not column.key and column_key(column.header) in ignored,
        )

    return TableAsRead(
        table=kind if owner is spec else f"{kind} of {owner.name}",
        place=str(document.place(*keys)),
        rows=len(rows),
        columns=[as_read(column) for column in document.readings[keys].columns if column.header],
    )


def _recorded(study: CheckedStudy) -> Iterator[TableAsRead]:
    """Recorded results have a column for each version, and what tells whether it was read rightly is its score."""
    outcomes = study.spec.outcomes
    if outcomes is None:
        return
    items = int(outcomes.counts.sum())
    columns = []
    for index, name in enumerate(outcomes.versions):
        right = items - int(outcomes.counts[outcomes.failed[:, index]].sum())
        score = f"right on {right:,} of {items:,}"
        columns.append(ColumnAsRead(column="version", header=name, unit="", values=[score], ignored=False))
    yield TableAsRead(table="outcomes", place=outcomes.source, rows=items, columns=columns)


def tables_as_read(study: CheckedStudy) -> list[TableAsRead]:
    tables = [_table(study, keys) for keys in table_keys(study.document) if keys in study.document.readings]
    return [*tables, *_recorded(study)]


def understood(study: CheckedStudy) -> list[str]:
    """How its sheets and layouts were taken. What each header was taken for shows in the tables."""
    notes = [note for note in dict.fromkeys(notes_of(study.document)) if isinstance(note, Understood)]
    readings = study.document.readings.values()
    shown = [f"the column '{column.header}' is read as" for reading in readings for column in reading.columns]
    return [str(note) for note in notes if not any(words in note for words in shown)]
