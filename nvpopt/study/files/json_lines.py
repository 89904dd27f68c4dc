"""Stage 1 for JSON Lines, with a record on each line, and for a JSON list of records."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from typing import Any, TextIO

from .. import limits
from ..errors import InputError, writable
from .decode import limited_lines
from .text import Row, as_text

JSON_SUFFIXES = (".jsonl", ".ndjson", ".json")
_DEEPEST = 3
"""Keys down to this level become columns."""
_START = 4096
"""Characters within which a list must open."""


def _too_deep(name: str, line: int) -> InputError:
    return InputError(f"{name}:{line}: values are nested more than {limits.NESTING} deep. Flatten them.")


def _parsed(text: str, name: str, line: int) -> Any:
    try:
        return json.loads(text, parse_constant=lambda word: None if word == "NaN" else word)
    except RecursionError:
        raise _too_deep(name, line) from None
    except ValueError as error:
        line += getattr(error, "lineno", 1) - 1
        reason = getattr(error, "msg", "a number is too long")
        raise InputError(f"{name}:{line}: this is not valid JSON: {reason}. Give one whole record a line.") from None


def _records(name: str, file: TextIO) -> Iterator[tuple[int, Any]]:
    """Each with its line or, in a list, its number. A list is often written on one line, which may be long."""
    with file:
        is_list = file.read(_START).lstrip().startswith("[")
        file.seek(0)
        if is_list:
            text = file.read(limits.UNPACKED_BYTES)
            if len(text) >= limits.UNPACKED_BYTES:
                raise InputError(f"{name}: this list is too large to read at once. Write one record a line.")
            yield from enumerate(_parsed(text, name, 1), 1)
            return
        for line, text in enumerate(limited_lines(file, name), 1):
            if text.strip():
                yield line, _parsed(text.rstrip(), name, line)


def _nesting(record: dict[str, Any]) -> int:
    """How many keys and positions lead to the innermost value."""
    depth, level = 0, list(record.values())
    while level:
        depth += 1
        holders = [
            value.values() if isinstance(value, dict) else value for value in level if isinstance(value, dict | list)
        ]
        level = [value for holder in holders for value in holder]
    return depth


def _flat(record: dict[str, Any], prefix: str = "", depth: int = 1) -> Iterator[tuple[str, Any]]:
    """An inner key is named by its path, as in `doc.label`. A list of one value is that value."""
    for key, value in record.items():
        while isinstance(value, list) and len(value) < 2:
            value = value[0] if value else None
        if isinstance(value, dict) and depth < _DEEPEST:
            yield from _flat(value, f"{prefix}{key}.", depth + 1)
        else:
            yield prefix + key, value


def _cell(value: Any) -> str:
    if isinstance(value, list | dict):
        value = json.dumps(value, sort_keys=True, ensure_ascii=False)
    return as_text(value)


def json_rows(name: str, opened: Callable[[], TextIO]) -> tuple[list[str], Iterator[Row]]:
    """The header and the rows. The file is read twice, since any record may bring a new key."""
    header: dict[str, Any] = {}
    for line, record in _records(name, opened()):
        if not isinstance(record, dict):
            raise InputError(f'{name}:{line}: this is no record. Write each as {{"key": value, …}}.')
        if _nesting(record) > limits.NESTING:
            raise _too_deep(name, line)
        header.update(_flat(record))
        if len(header) > limits.COLUMNS:
            raise InputError(f"{name}:{line}: the records have more than {limits.COLUMNS:,} keys, which is the limit.")
    if not header:
        raise InputError(f"{name}: the table is empty. It needs at least one record.")

    def rows() -> Iterator[Row]:
        for line, record in _records(name, opened()):
            yield line, list(map(_cell, map(dict(_flat(record)).get, header)))

    return list(map(writable, header)), rows()
