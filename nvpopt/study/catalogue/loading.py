"""Replacing a study's references to files and DataFrames by the rows that they hold, under the schema's own keys."""

from __future__ import annotations

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import numpy as np

from .. import limits
from ..account import Understood
from ..document import Document, Keys
from ..errors import InputError, Place, suggestion, writable
from ..files.cells import tidied, with_unit
from ..files.headers import Column, Kind, Layout, Unit, name_columns, offer
from ..files.tables import Table, read_table, table_of_rows
from ..files.text import as_text, column_key
from ..readings import drop_ignored, headers_to_skip, reading_of, unknown_columns
from ..recorded import reading
from ..recorded.outcomes import Outcomes
from ..schema.laws import PARAMETERS, UNITLESS
from ..schema.spec import ROWS
from ..structure.blocks import inline_events
from ..values import SECONDS

_LAW_COLUMNS: dict[str, Kind] = {
    f"{law}.{key}": "text"
    if key == "distribution"
    else "number"
    if key in UNITLESS
    else "rate"
    if key == "rate"
    else "time"
    for law in ("run_time", "time_to_failure")
    for key in ("distribution", *PARAMETERS)
}
_KINDS: dict[Kind, str] = {
    "text": "name module depends_on",
    "time": "mtbf mttr test_interval",
    "money": "cost test_cost",
    "money rate": "team_cost",
    "share": "reliability failure_probability availability transient_probability probability common_cause "
    "diagnostic_coverage",
    "rate": "hazard_rate repair_rate failure_rate execution_rate hidden_rate spurious_rate dangerous_rate",
    "speed": "speed",
}
COLUMN_KINDS = {key: kind for kind, keys in _KINDS.items() for key in keys.split()}
_SYNONYMS = {
    "name": "version,version name,part,part name,component,item,product,implementation,model,unit,device,category",
    "failure_probability": "probability of failure,failure prob,p fail,pfail,unreliability",
    "max_count": "max copies,maximum count,max quantity,max qty",
    "min_count": "min copies,minimum count,min quantity,min qty",
    "probability": "share,share of runs",
    "mtbf": "mean time between failures",
    "mttr": "mean time to repair",
    "common_cause": "β,beta,β factor,beta factor,common cause factor",
    "test_interval": "T1,T₁,TI,proof test interval",
    "test_cost": "proof test cost,cost per test",
    "diagnostic_coverage": "DC",
}
_SYNONYMS |= {
    key: ",".join(
        [
            *(f"{name}{gap}{index}" for name in ("λ", "lambda") for gap in ("", " ")),
            *(words + end for end in ("", " rate", " failure rate")),
        ]
    )
    for key, index, words in (
        ("hidden_rate", "du", "dangerous undetected"),
        ("hazard_rate", "dd", "dangerous detected"),
        ("dangerous_rate", "d", "dangerous"),
        ("spurious_rate", "s", "safe"),
    )
}
_COST_SYNONYMS = "price,unit cost,unit price,cost per unit,price per unit,cost each,price each,purchase cost,"
_COST_SYNONYMS += "purchase price,list price,build cost,development cost,preis,kosten,prix,coût,precio"
_LIKE_A_COST = re.compile(r"(^|_)(costs?|prices?|fees?|capex|budget)(_|\W|$)")


def plain_tree(value: Any, depth: int = 0) -> Any:
    """Python data as mappings, lists and scalars. A DataFrame becomes its rows, with NaN as an empty cell."""
    if depth > limits.TREE_NESTING:
        raise InputError(f"study: values are nested more than {limits.TREE_NESTING} deep. Flatten them.")
    if hasattr(value, "to_dict") and hasattr(value, "columns"):
        frame = value.reset_index() if any(value.index.names) else value
        return plain_tree(frame.astype(object).where(frame.notna(), None).to_dict("records"))
    if isinstance(value, Mapping):
        return {writable(str(key)): plain_tree(item, depth + 1) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [plain_tree(item, depth + 1) for item in value]
    return str(value) if isinstance(value, Path) else value


def further_columns(document: Document) -> set[str]:
    """The columns beyond the schema's that something reads: resources, those spent on a call, and plug-ins' own."""
    return _columns_under(document, "resources") | _columns_under(document, "per_call") | document.plug_in_columns


def _columns_under(document: Document, key: str) -> set[str]:
    return {column_key(str(name)) for name in np.ravel(np.array(document.get((key,)) or [], dtype=object))}


def is_money(column: str) -> bool:
    """Going by the name of a column that each call spends."""
    return bool(_LIKE_A_COST.search(column_key(column)))


def money_per_call(document: Document) -> list[str]:
    return sorted(filter(is_money, _columns_under(document, "per_call")))


def ruled_columns(document: Document) -> set[str]:
    """The columns that rules read. They hold labels."""
    modules = document.get(("modules",))
    homes: list[Keys] = [(), *(("modules", index) for index in range(len(modules) if isinstance(modules, list) else 0))]
    rules = [rule for home in homes if isinstance(own := document.get((*home, "rules")), list) for rule in own]
    return {
        column_key(str(rule[key]))
        for rule in rules
        if isinstance(rule, dict)
        for key in ("per", "distinct")
        if key in rule
    }


def _asks_for_cost(document: Document) -> bool:
    objectives = [document.get((key,)) for key in ("minimize", "maximize")]
    return not any(objectives) or bool(
        re.search(r"(total|build)_cost", str([objectives, document.get(("subject_to",))]))
    )


def layout_of(document: Document, role: str, stated: Mapping[str, str]) -> Layout:
    kinds: dict[str, Kind] = dict.fromkeys(ROWS[role].model_fields, "number")
    kinds |= {key: kind for key, kind in COLUMN_KINDS.items() if key in kinds}
    further = {} if role == "profile" else dict.fromkeys(further_columns(document), cast(Kind, "number"))
    synonyms = _SYNONYMS | ({"cost": _COST_SYNONYMS} if _asks_for_cost(document) else {})
    if role == "versions" or role == "hardware":
        further = dict.fromkeys(document.ruled_columns, cast(Kind, "text")) | further
        further |= dict.fromkeys(money_per_call(document), cast(Kind, "money"))
    synonyms = {key: words for key, words in synonyms.items() if key in kinds}
    kinds = further | kinds | (_LAW_COLUMNS if role == "profile" else {})
    return Layout(role, kinds, synonyms, [("reliability", "failure_probability")], stated)


def _refuse_guessed_cost(columns: Sequence[Column], layout: Layout, place: Place) -> None:
    """A total cost of 0 must not be proved while a column that may hold the costs is ignored."""
    if "cost" in layout.synonyms and all(column.key != "cost" for column in columns):
        for column in columns:
            if column.key not in layout.kinds and _LIKE_A_COST.search(column.key) and column.key != "costs":
                raise InputError(
                    f"{place}: a cost is asked for, and there is no column 'cost'. If '{column.header}' is it, say so "
                    f"with {offer('cost', column.header)}. If not, list it under 'resources', or add a column 'cost'."
                )


def _options(document: Document, keys: Keys, allowed: tuple[str, ...]) -> dict[str, Any]:
    """A table that is no plain list, as a mapping whose `file` is a name or the rows themselves."""
    value, place = document.get(keys), document.place(*keys)
    options = (
        {key: item for key, item in value.items() if item is not None} if isinstance(value, dict) else {"file": value}
    )
    options = {"file" if key == "rows" else key: item for key, item in options.items()}
    for key in options:
        if key not in allowed:
            raise InputError(
                f"{document.place(*keys, key)}: {keys[-1]} is a list of rows, a file name, or a mapping with 'file'; "
                f"it cannot have the key '{key}'. {suggestion(key, allowed)}"
            )
    if not options.get("file", options.get("junit")) or (
        isinstance(options.get("file"), dict) and keys != ("outcomes",)
    ):
        raise InputError(f"{place}: {keys[-1]} names no file. Add 'file: NAME'.")
    columns = options.setdefault("columns", {})
    if not isinstance(columns, dict) or not all(isinstance(name, str | int) for name in columns.values()):
        raise InputError(f"{place}: 'columns' maps a column to its header in the table, as in {{cost: Unit price}}.")
    options["columns"] = {key: str(name) for key, name in columns.items()}
    return {key: item if isinstance(item, list | dict) else str(item) for key, item in options.items()}


def _opened(document: Document, keys: Keys, options: dict[str, Any], layout: Layout, notes: list[str]) -> Table:
    layout = replace(layout, ignored=headers_to_skip(document, keys))
    if isinstance(options["file"], list):
        return table_of_rows(options["file"], layout, f"{document.place(*keys)} {keys[-1]}", notes)
    document.sources.append(path := document.folder / options["file"])
    return read_table(path, layout, notes, options.get("sheet"), options.get("encoding"))


def _records(columns: Mapping[str, Sequence[Any]], count: int) -> list[dict[str, Any]]:
    records: list[dict[str, Any]] = [{} for _ in range(count)]
    for name, cells in columns.items():
        for record, cell in zip(records, cells, strict=True):
            if name not in _LAW_COLUMNS:
                record[name] = cell or None
            elif cell:
                law, key = name.split(".")
                record[law] = (record.get(law) or {}) | {key: cell}
    return records


def _read_catalogue(document: Document, keys: Keys) -> list[Column]:
    options, role = _options(document, keys, ("file", "sheet", "encoding", "columns", "ignore")), str(keys[-1])
    layout = layout_of(document, role, options["columns"])
    if isinstance(options["file"], list):
        document.put(keys, options["file"])
        return _name_inline_columns(document, keys, layout)
    table = _opened(document, keys, options, layout, document.notes)
    _refuse_guessed_cost(table.columns, layout, table.place())
    unknown = [key for key in table.keys if key and key not in layout.kinds]
    lines, columns = table.cells(others=True)
    if role == "profile":  # its rows have no room for further columns
        headers = {column.key: column.header for column in table.columns}
        document.notes += unknown_columns(table.place(), {headers[key]: columns.pop(key) for key in unknown})
    document.put(keys, _records(columns, len(lines)), table.place())
    document.places.update({(*keys, index): table.place(line) for index, line in enumerate(lines)})
    return table.columns


def _inline_cell(value: Any, column: Column, kind: Kind) -> Any:
    if value is None or isinstance(value, dict | list) or (column.unit == Unit() and isinstance(value, int | float)):
        return value
    if not isinstance(value, str | int | float | datetime.timedelta | datetime.time):
        return value
    cell = with_unit(tidied(as_text(value), kind), kind, column.unit)
    if kind == "text":
        return value if cell or column.key == "name" else None
    return f"{column.unit.currency} {cell}".lstrip() if cell else None


def _name_inline_columns(document: Document, keys: Keys, layout: Layout) -> list[Column]:
    """Rows in the study itself, or from a DataFrame, get the same freedom as a file's. Their numbers have points."""
    rows, place = list(document.get(keys)), document.place(*keys)
    layout = replace(layout, ignored=headers_to_skip(document, keys))
    named: dict[tuple[str, ...], list[Column]] = {}
    for index, row in enumerate(rows):
        if isinstance(row, dict):
            if (header := tuple(row)) not in named:
                named[header] = name_columns(header, layout, place, document.notes)
            rows[index] = {
                column.key: _inline_cell(value, column, layout.kinds.get(column.key, "text"))
                for column, value in zip(named[header], row.values(), strict=True)
                if column.key
            }
    columns = [column for own in named.values() for column in own]
    _refuse_guessed_cost(columns, layout, place)
    document.put(keys, rows)
    return columns


def _read_outcomes(document: Document) -> Outcomes:
    keys = ("outcomes",)
    options = _options(document, keys, reading.OPTIONS)
    catalogues = [document.get(each) for each in table_keys(document) if each[-1] == "versions"]
    versions = {
        str(row.get("name")) for rows in catalogues if isinstance(rows, list) for row in rows if isinstance(row, dict)
    }

    def open_table(file: Any, layout: Layout, notes: list[str]) -> Table:
        return _opened(document, keys, options | {"file": file}, layout, notes)

    return reading.read_outcomes(document, options, versions, open_table)


def table_keys(document: Document) -> list[Keys]:
    """Where the study has tables."""
    modules = document.get(("modules",))
    inner = range(len(modules) if isinstance(modules, list) else 0)
    found: list[Keys] = [(kind,) for kind in ROWS]
    found += [("modules", index, kind) for index in inner for kind in ("versions", "hardware")]
    return [keys for keys in found if document.get(keys) is not None]


def _adopt_time_unit(document: Document, columns: list[Column]) -> None:
    """Where the study names no unit of time and its headers name just one, that is the study's."""
    units = {SECONDS[name]: name for column in columns if column.key != "cost" and (name := column.unit.of_time)}
    if len(units) == 1 and document.get(("time_unit",)) is None:
        document.put(("time_unit",), unit := units.popitem()[1])
        document.notes.append(
            Understood(
                f"{document.place()}: there is no time_unit, so all times are taken in {unit}, as in the headers."
            )
        )


def inline_tables(document: Document) -> dict[Keys, InputError]:
    """Read every table that is not read yet. Returns the errors, by the table that they kept from being read."""
    failures, columns = {}, []
    document.ruled_columns = ruled_columns(document)
    for keys in [*table_keys(document), ("outcomes",)]:
        value = document.get(keys)
        try:
            if value is None or isinstance(value, Outcomes) or document.tables_read.get(keys) is value:
                continue
            with reading_of(document, keys) as table_columns:
                if keys == ("outcomes",):
                    document.put(keys, outcomes := _read_outcomes(document))
                    document.notes += outcomes.notes
                elif isinstance(value, list):
                    table_columns += _name_inline_columns(document, keys, layout_of(document, str(keys[-1]), {}))
                elif isinstance(value, str | dict):
                    table_columns += _read_catalogue(document, keys)
            columns += table_columns
            document.tables_read[keys] = document.get(keys)
        except InputError as error:
            failures[keys] = error
    for keys in document.readings.keys() - failures.keys():
        drop_ignored(document, keys)
    _adopt_time_unit(document, columns)
    try:
        if not failures:
            inline_events(document)
    except InputError as error:
        failures[("structure",)] = error
    return failures
