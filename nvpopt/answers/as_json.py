"""The one way from records to JSON, and back."""

from __future__ import annotations

import dataclasses
import json
from collections.abc import Iterator
from functools import cache
from typing import Any

from pydantic import TypeAdapter

from .records import Record

_INDENTED = 200
_LAST = ("unread", "caveats", "warnings")


@cache
def _keys(kind: type) -> list[tuple[str, bool]]:
    """Each key in order, and whether it is left out while None."""
    fields = sorted(dataclasses.fields(kind), key=lambda field: field.name in _LAST)
    return [(field.name, field.default is None) for field in fields]


def _items(record: Record) -> Iterator[tuple[str, Any]]:
    for key, optional in _keys(type(record)):  # type: ignore[arg-type]
        if (value := getattr(record, key)) is not None or not optional:
            yield key, value


def to_data(value: Any) -> Any:
    """A record as plain mappings and lists."""
    if value is None or isinstance(value, float | int | str):
        return value
    if isinstance(value, Record | dict):
        return {key: to_data(item) for key, item in (_items(value) if isinstance(value, Record) else value.items())}
    return [to_data(item) for item in value]


def json_pieces(record: Record) -> Iterator[str]:
    """The text of a record. One with long lists comes item by item and is not indented, to save memory and time."""
    items = dict(_items(record))
    long = {key for key, value in items.items() if key in ("designs", "runs") and len(value) > _INDENTED}
    if not long:
        yield json.dumps(to_data(items), indent=2, allow_nan=False) + "\n"
        return
    for number, (key, value) in enumerate(items.items()):
        yield f"{', ' if number else '{'}{json.dumps(key)}: " + "[" * (key in long)
        for place, item in enumerate(value if key in long else [value]):
            yield ",\n" * (place > 0) + json.dumps(to_data(item), allow_nan=False)
        yield "]" * (key in long)
    yield "}\n"


@cache
def _reader(kind: Any) -> TypeAdapter:
    return TypeAdapter(kind)


def from_data(kind: Any, data: Any) -> Any:
    """The inverse of `to_data`. Raises ValueError if the data is no record of this kind."""
    return _reader(kind).validate_python(data)
