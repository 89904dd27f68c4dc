"""The values of a column that a rule reads, where a cell may hold several.

A comma alone does not make a list: 'libtls, libzip' is one, and 'Austin, TX' is not.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from ..account import Unread
from ..files.text import as_text, clean, column_key
from ..schema.fields import is_bracketed_list, names_in
from ..schema.spec import ROWS
from .modules import Catalogue

_SEPARATOR = re.compile(r"[;|\n]|,(?!\s*(?:inc|ltd|llc|llp|co|corp|plc|gmbh|s\.?a|jr|sr)\b)(?!(?<=\d,)\d)")
_DOUBTFUL_SEPARATOR = re.compile(r"[/{}、，；]|\s[+&]\s|\sand\s|(?<=\w)\+(?=\w)")


def _label(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)  # rack 2.0 is rack 2
    return clean(as_text(value)).casefold()


def _as_written(cell: Any) -> set[str]:
    """One label, unless the cell is plainly a list."""
    if isinstance(cell, str) and is_bracketed_list(cell):
        cell = names_in(cell)
    items = cell if isinstance(cell, list) else [cell]
    return set(map(_label, items)) - {""}


def _parts(labels: set[str], separator: re.Pattern[str]) -> set[str]:
    return {part.strip() for label in labels for part in separator.split(label)} - {""}


def _holds_lists(table: Catalogue, column: str, written: list[set[str]]) -> bool:
    """Some part of a cell is the whole of another. The schema's own columns are as the schema has them."""
    if column_key(column) in ROWS[table.kind].model_fields:
        return False
    labels = set().union(*written)
    return any((_parts({label}, _SEPARATOR) - {label}) & labels for label in labels)


def labels_of(table: Catalogue, column: str) -> list[set[str]]:
    """For each row its values, without regard to case."""
    written = [_as_written(cell) for cell in table.cells(column)]
    if _holds_lists(table, column, written):
        return [_parts(labels, _SEPARATOR) for labels in written]
    return written


def list_notes(table: Catalogue, column: str) -> Iterator[str]:
    """That cells were split; and that others, which would share a value if they were, were not."""
    read = labels_of(table, column)
    for row, cell in enumerate(table.cells(column)):
        if read[row] != _as_written(cell):
            yield f"{table.place(row)}: {column} such as '{' '.join(cell.split())}' is read as a list."
            break
    first_labels: dict[str, str] = {}
    for row, labels in enumerate(read):
        for label in sorted(labels):
            for part in sorted(_parts(_parts({label}, _SEPARATOR), _DOUBTFUL_SEPARATOR)):
                other = first_labels.setdefault(part, label)
                if other != label:
                    problem = f"{column} '{other}' and '{label}' are taken as two values, though both hold '{part}'."
                    remedy = "Write a list in brackets, as [a, b], and one value with no separator."
                    yield Unread("cell", table.place(row), label, problem, remedy)
                    return
