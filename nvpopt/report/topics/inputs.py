"""A study's inputs as they were written, each with its unit and its currency."""

from __future__ import annotations

import re
from collections.abc import Iterator
from math import ceil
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
_MAPPINGS = ("costs", "designs", "uncertain", "choose")
"""Each of their entries gets a line."""
_PLAIN = re.compile(r"[\d.eE+-]+")
_MOST_ROWS, _MOST_COLUMNS = 500, 12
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
    """A value on one line, much as YAML has it."""
    if value is None:
        return ""
    if isinstance(value, dict):
        return ", ".join(f"{key}: {_in_mapping(item)}" for key, item in value.items() if item is not None)
    if isinstance(value, list):
        is_nested = any(isinstance(item, dict | list) for item in value)
        separator = "; " if is_nested else ", "
        return separator.join(map(_in_list, value))
    if hasattr(value, "dist"):  # a distribution of SciPy
        arguments = [str(argument) for argument in value.args]
        arguments += [f"{name}={argument}" for name, argument in value.kwds.items()]
        return f"{value.dist.name}({', '.join(arguments)})"
    return str(value)


def _in_mapping(value: Any) -> str:
    return f"{{{_text(value)}}}" if isinstance(value, dict) else _in_list(value)


def _in_list(value: Any) -> str:
    return f"[{_text(value)}]" if isinstance(value, list) else _text(value)


class _Units:
    """A number that was written with no unit is in the study's own, and the reader has taken off the currency."""

    def __init__(self, study: CheckedStudy) -> None:
        self.time = study.spec.time_unit or ""
        self.money = study.spec.currency or ""
        self.kinds = COLUMN_KINDS | dict.fromkeys(_TIMES, "time")
        self.kinds |= dict.fromkeys(money_per_call(study.document), "money")
        self.kinds |= dict.fromkeys(("operation", "downtime"), "money rate")

    def _unit(self, key: str, period: str = "") -> str:
        """Such as 'h', '/h' or 'EUR/month'. A rate is per `period`, or else per the study's unit of time."""
        kind = self.kinds.get(key, "")
        unit = {"time": self.time, "money": self.money, "money rate": self.money}.get(kind, "")
        period = period or self.time
        if "rate" in kind and period:
            unit += f"/{period}"
        return unit

    def with_unit(self, key: str, value: Any) -> str:
        text = _text(value)
        amount = text
        period = ""
        if self.kinds.get(key, "").startswith("money"):
            amount, _, period = text.partition("/")
        if not _PLAIN.fullmatch(amount.strip()):
            return text
        return f"{amount.strip()} {self._unit(key, period)}".strip()

    def entry(self, mapping: str, name: str, value: Any) -> str:
        """One of `_MAPPINGS`. A distribution is in the unit of the input that it stands for."""
        if mapping == "costs":
            return self.with_unit(name, value)
        unit = self._unit(name.rpartition(".")[2]) if mapping == "uncertain" else ""
        if not unit:
            return self.with_unit("", value)
        if unit.startswith("/"):
            unit = f"1{unit}"
        return f"{_text(value)} (in {unit})"


def _take_tables(section: Data, owner: str, units: _Units) -> Data:
    """Remove the tables from the study or a module, and return them as rows of text."""
    tables = {}
    for key in _TABLES:
        if section.get(key):
            rows = section.pop(key)
            tables[key + owner] = [
                {column: units.with_unit(column, cell) for column, cell in row.items()} for row in rows
            ]
    return tables


def as_written(study: CheckedStudy) -> Data:
    """The tables as rows of text, by their titles, and the other keys as pairs of texts."""
    units = _Units(study)
    tree = dict(study.document.tree)
    modules = [dict(module) for module in tree.pop("modules", None) or ()]
    tables = _take_tables(tree, "", units)

    outcomes = study.spec.outcomes
    if outcomes:
        items = outcomes.counts.sum()
        tree["outcomes"] = f"{items:,} items of {len(outcomes.versions)} versions, from {outcomes.source}"
    fault_tree = tree_of(study.document)
    if fault_tree:
        tree["structure"] = f"the fault tree of {fault_tree.tree.top}"

    pairs = []
    for key, value in tree.items():
        if key in _MAPPINGS and isinstance(value, dict):
            pairs += [[f"`{key}.{name}`", units.entry(key, name, entry)] for name, entry in value.items()]
        elif value not in (None, [], {}) and key != "format":
            pairs.append([f"`{key}`", units.with_unit(key, value)])

    for module in modules:
        owner = f" of {module.pop('name', None)}"
        tables |= _take_tables(module, owner, units)
        pairs += [[key + owner, _text(value)] for key, value in module.items() if value]
    return {"tables": tables, "keys": pairs, "as_read": to_data(tables_as_read(study)), "understood": understood(study)}


def as_saved(study: Data) -> Data:
    """The same from a result folder that holds only the resolved study."""
    tables = {}
    for key in _TABLES:
        if key in study:
            tables[key] = [{column: _text(cell) for column, cell in row.items()} for row in study[key]]
    pairs = [[key, _text(value)] for key, value in study.items() if key not in tables]
    return {"tables": tables, "keys": pairs}


def _headings(columns: list[str]) -> list[str]:
    has_hidden_failures = "hidden_rate" in columns or "dangerous_rate" in columns
    headings = []
    for column in columns:
        heading = column.replace("_", " ")
        if has_hidden_failures and column in _SYMBOLS:
            heading += f" ({_SYMBOLS[column]})"
        headings.append(heading)
    return headings


def _column_groups(columns: list[str]) -> list[list[str]]:
    """A table that is too wide for a page comes in even parts, and each of them names the rows."""
    if len(columns) <= _MOST_COLUMNS:
        return [columns]
    naming = [column for column in columns if column in ("module", "name")]
    others = [column for column in columns if column not in naming]
    parts = ceil(len(others) / (_MOST_COLUMNS - len(naming)))
    width = ceil(len(others) / parts)
    return [naming + others[start : start + width] for start in range(0, len(others), width)]


def input_blocks(inputs: Data) -> Iterator[Block]:
    yield Table(["Key", "Value"], inputs["keys"])
    for title, rows in inputs["tables"].items():
        caption = f"The table {title}"
        if len(rows) > _MOST_ROWS:
            caption += f", the first {_MOST_ROWS} of {len(rows):,} rows"
        yield Text(f"{caption}:")

        filled_columns = (column for row in rows for column, cell in row.items() if cell)
        columns = list(dict.fromkeys(filled_columns))
        headings = dict(zip(columns, _headings(columns), strict=True))
        for group in _column_groups(columns):
            cells = [[row.get(column, "") for column in group] for row in rows[:_MOST_ROWS]]
            yield Table([headings[column] for column in group], cells)
    as_read = from_data(list[TableAsRead], inputs.get("as_read", []))
    yield from as_read_blocks(as_read, inputs.get("understood", []))
