"""Stage 1 for JSON Lines, with a record on each line, and for a JSON list of records."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TextIO

from .. import limits
from ..errors import InputError, writable
from .decode import limited_lines, open_text
from .text import Row, as_text

JSON_SUFFIXES = (".jsonl", ".ndjson", ".json")
_DEEPEST = 3
"""Keys down to this level become columns."""
_START = 4096
"""Characters within which a list must open."""


def _too_deep(name: str, line: int) -> InputError:
    return InputError(f"{name}:{line}: values are nested more than {limits.NESTING} deep. Flatten them.")


def _parsed(text: str, name: str, line: int, remedy: str = "Give one whole record a line.") -> Any:
    try:
        return json.loads(text, parse_constant=lambda word: None if word == "NaN" else word)
    except RecursionError:
        raise _too_deep(name, line) from None
    except ValueError as error:
        line += getattr(error, "lineno", 1) - 1
        reason = getattr(error, "msg", "a number is too long")
        raise InputError(f"{name}:{line}: this is not valid JSON: {reason}. {remedy}") from None


def _parsed_whole(file: TextIO, name: str) -> Any:
    text = file.read(limits.UNPACKED_BYTES)
    if len(text) >= limits.UNPACKED_BYTES:
        raise InputError(f"{name}: this JSON is too large to read at once. Split it, or write one record a line.")
    return _parsed(text, name, 1, "Mend it, or write the file again.")


def json_document(path: Path) -> Any:
    """The one value that a file holds."""
    with open_text(path, limits.LOG_BYTES, []) as file:
        return _parsed_whole(file, str(path))


def json_records(name: str, file: TextIO) -> Iterator[tuple[int, Any]]:
    """Each with its line or, in a list, its number. A list is often written on one line, which may be long."""
    with file:
        start = file.read(_START).lstrip()
        file.seek(0)
        if start.startswith("["):
            yield from enumerate(_parsed_whole(file, name), 1)
            return
        if start.partition("\n")[0].strip() == "{":
            raise InputError(
                f"{name}:1: this JSON is one record over many lines, and no table. Give a list of records, one "
                "record a line, or a log of Inspect."
            )
        for line, text in enumerate(limited_lines(file, name), 1):
            if text.strip():
                yield line, _parsed(text.rstrip(), name, line)


def _nesting(record: dict[str, Any]) -> int:
    """How many keys and positions lead to the innermost value."""
    depth = 0
    level = list(record.values())
    while level:
        depth += 1
        below: list[Any] = []
        for value in level:
            if isinstance(value, dict):
                below += value.values()
            elif isinstance(value, list):
                below += value
        level = below
    return depth


def flattened(record: dict[str, Any], prefix: str = "", depth: int = 1) -> Iterator[tuple[str, Any]]:
    """An inner key is named by its path, as in `doc.label`. A list of one value is that value."""
    for key, value in record.items():
        while isinstance(value, list) and len(value) < 2:
            value = value[0] if value else None
        if isinstance(value, dict) and depth < _DEEPEST:
            yield from flattened(value, f"{prefix}{key}.", depth + 1)
        else:
            yield prefix + key, value


def as_cell(value: Any) -> str:
    if isinstance(value, list | dict):
        value = json.dumps(value, sort_keys=True, ensure_ascii=False)
    return as_text(value)


def json_rows(name: str, opened: Callable[[], TextIO]) -> tuple[list[str], Iterator[Row]]:
    """The header and the rows. The file is read twice, since any record may bring a new key."""
    header: dict[str, Any] = {}
    for line, record in json_records(name, opened()):
        if not isinstance(record, dict):
            raise InputError(f'{name}:{line}: this is no record. Write each as {{"key": value, …}}.')
        if _nesting(record) > limits.NESTING:
            raise _too_deep(name, line)
        header.update(flattened(record))
        if len(header) > limits.COLUMNS:
            raise InputError(f"{name}:{line}: the records have more than {limits.COLUMNS:,} keys, which is the limit.")
    if not header:
        raise InputError(f"{name}: the table is empty. It needs at least one record.")

    def rows() -> Iterator[Row]:
        for line, record in json_records(name, opened()):
            values = dict(flattened(record))
            yield line, [as_cell(values.get(key)) for key in header]

    return list(map(writable, header)), rows()
