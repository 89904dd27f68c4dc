"""Stage 1 for JSON Lines, with a record on each line, and for a JSON list of records."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any, TextIO

from .. import limits
from ..errors import InputError
from .text import Row, as_text

JSON_SUFFIXES = (".jsonl", ".ndjson", ".json")
_DEEPEST = 3


def _parsed(text: str, name: str, line: int) -> Any:
    try:
        return json.loads(text, parse_constant=lambda word: None if word == "NaN" else word)
    except (ValueError, RecursionError) as error:
        line += getattr(error, "lineno", 1) - 1
        reason = getattr(error, "msg", "it is too deep, or a number is too long")
        raise InputError(f"{name}:{line}: this is not valid JSON: {reason}. Give one whole record a line.") from None


def _records(name: str, file: TextIO) -> Iterator[tuple[int, Any]]:
    """Each with its line or, in a list, its number."""
    with file:
        lines = (
            each for each in enumerate(iter(lambda: file.readline(limits.CATALOGUE_BYTES), ""), 1) if each[1].strip()
        )
        number, text = next(lines, (1, "[]"))
        if not text.lstrip().startswith("["):
            yield from ((line, _parsed(own.rstrip(), name, line)) for line, own in chain([(number, text)], lines))
        elif len(text := text + file.read(limits.UNPACKED_BYTES)) >= limits.UNPACKED_BYTES:
            raise InputError(f"{name}: this list is too large to read at once. Write one record a line.")
        else:
            yield from enumerate(_parsed(text, name, number), 1)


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
    return json.dumps(value, sort_keys=True, ensure_ascii=False) if isinstance(value, list | dict) else as_text(value)


def json_rows(name: str, opened: Callable[[], TextIO]) -> tuple[list[str], Iterator[Row]]:
    """The header and the rows. The file is read twice, since any record may bring a new key."""
    header: dict[str, Any] = {}
    for line, record in _records(name, opened()):
        if not isinstance(record, dict):
            raise InputError(f'{name}:{line}: this is no record. Write each as {{"key": value, …}}.')
        header.update(_flat(record))
        if len(header) > limits.COLUMNS:
            raise InputError(f"{name}:{line}: the records have more than {limits.COLUMNS:,} keys, which is the limit.")
    if not header:
        raise InputError(f"{name}: the table is empty. It needs at least one record.")

    def rows() -> Iterator[Row]:
        for line, record in _records(name, opened()):
            yield line, list(map(_cell, map(dict(_flat(record)).get, header)))

    return list(header), rows()
