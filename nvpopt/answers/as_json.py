"""The one way from records to JSON, and back."""

from __future__ import annotations

import dataclasses
import json
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from pydantic import TypeAdapter

from .records import Record

_MOST_INDENTED = 200
"""A longer list of designs or runs is written an item to a line."""
_LAST = ("unread", "caveats", "warnings")


@cache
def _keys(kind: type) -> list[tuple[str, bool]]:
    """Each key in order, and whether it is left out while None."""
    fields = sorted(dataclasses.fields(kind), key=lambda field: field.name in _LAST)
    return [(field.name, field.default is None) for field in fields]


def _items(record: Record) -> Iterator[tuple[str, Any]]:
    for key, optional in _keys(type(record)):  # type: ignore[arg-type]
        value = getattr(record, key)
        if value is not None or not optional:
            yield key, value


def to_data(value: Any) -> Any:
    """A record as plain mappings and lists."""
    if value is None or isinstance(value, float | int | str):
        return value
    if isinstance(value, Record):
        return {key: to_data(item) for key, item in _items(value)}
    if isinstance(value, dict):
        return {key: to_data(item) for key, item in value.items()}
    return [to_data(item) for item in value]


def _compact(value: Any) -> str:
    return json.dumps(to_data(value), allow_nan=False)


def _item_by_item(items: Iterable[Any]) -> Iterator[str]:
    yield "["
    separator = ""
    for item in items:
        yield separator + _compact(item)
        separator = ",\n"
    yield "]"


def json_pieces(record: Record) -> Iterator[str]:
    """The text of a record. One with long lists comes item by item and is not indented, to save memory and time."""
    fields = dict(_items(record))
    long_lists = {key for key in ("designs", "runs") if len(fields.get(key, ())) > _MOST_INDENTED}
    if not long_lists:
        yield json.dumps(to_data(fields), indent=2, allow_nan=False) + "\n"
        return
    separator = "{"
    for key, value in fields.items():
        yield f"{separator}{json.dumps(key)}: "
        if key in long_lists:
            yield from _item_by_item(value)
        else:
            yield _compact(value)
        separator = ", "
    yield "}\n"


@cache
def _reader(kind: Any) -> TypeAdapter:
    return TypeAdapter(kind)


def from_data(kind: Any, data: Any) -> Any:
    """The inverse of `to_data`. Raises ValueError if the data is no record of this kind."""
    return _reader(kind).validate_python(data)
