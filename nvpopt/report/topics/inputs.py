"""A study's inputs as they were written, each with its unit and its currency."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from ...analysis.warnings.tables_as_read import tables_as_read, understood
from ...answers.as_json import from_data, to_data
from ...answers.records import Data, TableAsRead
from ...study.catalogue.columns import COLUMN_KINDS, money_per_call
from ...study.structure.blocks import tree_of
from ...study.study import CheckedStudy
from ..formatting.blocks import Block, Table, Text
from .account import as_read_blocks

_TABLES = ("versions", "hardware", "fixed", "profile")
_TIMES = ("horizon", "mission_time", "deadline", "run_period")
_PLAIN = re.compile(r"[\d.eE+-]+")
_MOST_ROWS = 500
_SYMBOLS = {
    "hidden_rate": "λDU",
    "hazard_rate": "λDD",
    "dangerous_rate": "λD",
    "diagnostic_coverage": "DC",
    "spurious_rate": "λS",
    "safe_detected_rate": "λSD",
    "safe_undetected_rate": "λSU",
    "common_cause": "β",
    "test_interval": "T₁",
    "test_coverage": "PTC",
    "partial_test_interval": "PST",
    "overhaul_interval": "T₂",
}
"""Those of IEC 61508, for a table that has hidden failures."""


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key}: {_nested(item)}" for key, item in value.items() if item is not None)
    if isinstance(value, list):
        return ("; " if any(isinstance(item, dict | list) for item in value) else ", ").join(map(_nested_list, value))
    if hasattr(value, "dist"):
        return f"{value.dist.name}({', '.join([*map(str, value.args), *(f'{k}={v}' for k, v in value.kwds.items())])})"
    return "" if value is None else str(value)


def _nested(value: Any) -> str:
    return f"{{{_text(value)}}}" if isinstance(value, dict) else _nested_list(value)


def _nested_list(value: Any) -> str:
    return f"[{_text(value)}]" if isinstance(value, list) else _text(value)


class _Units:
    """A number that was written with no unit is in the study's own, and the reader has taken off the currency."""

    def __init__(self, study: CheckedStudy) -> None:
        self.time, self.money = study.spec.time_unit or "", study.spec.currency or ""
        self.kinds = (
            COLUMN_KINDS | dict.fromkeys(_TIMES, "time") | dict.fromkeys(money_per_call(study.document), "money")
        )
        self.kinds |= dict.fromkeys(("operation", "downtime"), "money rate")

    def inner(self, key: str, name: str, value: Any) -> str:
        """An entry of a mapping. A distribution is in the unit of the input that it stands for."""
        if key == "uncertain" and (unit := self(name.rpartition(".")[2], 1).removeprefix("1").strip()):
            return f"{_text(value)} (in {unit.replace('/', '1/', unit[0] == '/')})"
        return self(name if key == "costs" else "", value)

    def __call__(self, key: str, value: Any) -> str:
        text, kind = _text(value), self.kinds.get(key, "")
        amount, _, unit = text.partition("/") if kind.startswith("money") else (text, "", "")
        if not _PLAIN.fullmatch(amount.strip()):
            return text
        per = f"/{unit or self.time}" if "rate" in kind and (unit or self.time) else ""
        own = {"time": self.time, "money": self.money, "money rate": self.money}.get(kind, "")
        return f"{amount.strip()} {own}{per}".strip()


def as_written(study: CheckedStudy) -> Data:
    """The tables as rows of text, by their titles, and the other keys as pairs of texts."""
    tree, with_unit, tables = dict(study.document.tree), _Units(study), {}
    homes = [("", tree), *((f" of {each.get('name')}", dict(each)) for each in tree.pop("modules", None) or ())]
    for owner, home in homes:
        for key in [key for key in _TABLES if home.get(key)]:
            tables[key + owner] = [
                {column: with_unit(column, cell) for column, cell in row.items()} for row in home.pop(key)
            ]
    if outcomes := study.spec.outcomes:
        tree["outcomes"] = (
            f"{outcomes.counts.sum():,} items of {len(outcomes.versions)} versions, from {outcomes.source}"
        )
    if read := tree_of(study.document):
        tree["structure"] = f"the fault tree of {read.tree.top}"
    pairs = []
    for key, value in tree.items():
        if key in ("costs", "designs", "uncertain", "choose") and isinstance(value, dict):
            pairs += [[f"`{key}.{name}`", with_unit.inner(key, name, own)] for name, own in value.items()]
        elif value not in (None, [], {}) and key != "format":
            pairs.append([f"`{key}`", with_unit(key, value)])
    pairs += [
        [key + owner, _text(value)]
        for owner, home in homes[1:]
        for key, value in home.items()
        if key != "name" and value
    ]
    return {"tables": tables, "keys": pairs, "as_read": to_data(tables_as_read(study)), "understood": understood(study)}


def as_saved(study: Data) -> Data:
    """The same from a result folder that holds only the resolved study."""
    tables = {
        key: [{column: _text(cell) for column, cell in row.items()} for row in study[key]]
        for key in _TABLES
        if key in study
    }
    return {"tables": tables, "keys": [[key, _text(value)] for key, value in study.items() if key not in tables]}


def _headings(columns: list[str]) -> list[str]:
    symbols = _SYMBOLS if {"hidden_rate", "dangerous_rate"}.intersection(columns) else {}
    return [column.replace("_", " ") + (f" ({symbols[column]})" if column in symbols else "") for column in columns]


def input_blocks(inputs: Data) -> Iterator[Block]:
    yield Table(["Key", "Value"], inputs["keys"])
    for title, rows in inputs["tables"].items():
        columns = [*dict.fromkeys(column for row in rows for column, cell in row.items() if cell)]
        part = f", the first {_MOST_ROWS} of {len(rows):,} rows" * (len(rows) > _MOST_ROWS)
        yield Text(f"The table {title}{part}:")
        yield Table(_headings(columns), [[row.get(x, "") for x in columns] for row in rows[:_MOST_ROWS]])
    as_read = from_data(list[TableAsRead], inputs.get("as_read", []))
    yield from as_read_blocks(as_read, inputs.get("understood", []))
