"""Running the schema over a document, and putting pydantic's findings into the user's words."""

from __future__ import annotations

from collections.abc import Collection
from itertools import pairwise
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from .. import values
from ..document import Document, Keys
from ..errors import InputError, shown, suggestion
from ..files.headers import offer
from .spec import ROWS

Schema = TypeVar("Schema", bound=BaseModel)


def _section_in(annotation: Any) -> Any:
    """The schema in a field's type, which may be a list or a union of it. None if there is none."""
    waiting = [annotation]
    while waiting:
        kind = waiting.pop(0)
        if hasattr(kind, "model_fields"):
            return kind
        waiting += get_args(kind)
    return None


def _keys_allowed(model: Any, keys: Keys) -> list[str]:
    """The keys of the section that holds `keys`."""
    for key in keys[:-1]:
        if key in model.model_fields:
            model = _section_in(model.model_fields[key].annotation) or model
    return [field.alias or name for name, field in model.model_fields.items()]


def _subject(document: Document, keys: Keys) -> str:
    """'hazard_rate of B' for a cell, and the dotted path for anything else."""
    for depth, (table, index) in enumerate(pairwise(keys), 2):
        if table in ROWS and isinstance(index, int):
            name = document.get((*keys[:depth], "name"))
            row = shown(name) if isinstance(name, str | int) else f"{table} row {index + 1}"
            if len(keys) == depth:
                return row
            column = ".".join(map(str, keys[depth:]))
            return f"{column} of {row}"

    # A user counts from 1. pydantic adds "[key]" where a mapping's key is at fault.
    segments = [key + 1 if isinstance(key, int) else key for key in keys if key != "[key]"]
    return ".".join(map(str, segments)) or "the study"


def _is_missing_column(document: Document, keys: Keys) -> bool:
    """The value is missing from every row of a table of several."""
    if len(keys) < 3:
        return False
    rows = document.get(keys[:-2])
    if not isinstance(rows, list) or len(rows) < 2:
        return False
    return not any(isinstance(row, dict) and keys[-1] in row for row in rows)


def _message(document: Document, model: type[BaseModel], error: Any) -> str:
    keys = tuple(error["loc"])
    place = document.place(*keys)
    subject = _subject(document, keys)
    match error["type"]:
        case "value_error":
            return f"{place}: {subject} {error['ctx']['error']}"
        case "extra_forbidden":
            within = f" in {_subject(document, keys[:-1])}" if len(keys) > 1 else ""
            hint = suggestion(keys[-1], _keys_allowed(model, keys))
            return f"{place}: unknown key '{shown(keys[-1])}'{within}. {hint}"
        case "missing" if _is_missing_column(document, keys):
            table, _, column = keys[-3:]
            remedy = f"Add it, or name it with {offer(column)}."
            return f"{document.place(*keys[:-2])}: {table} has no column '{column}'. {remedy}"
        case "missing":
            return f"{place}: {subject} is missing. Add it."
    wanted = "a list" if "list" in error["type"] else "a mapping of keys to values, such as {A: 1}"
    return f"{place}: {subject} is {shown(error['input'])}; it must be {wanted}."


def validate(
    document: Document, model: type[Schema], keys: Keys = (), skip: Collection[Keys] = (), claimed: Collection[str] = ()
) -> Schema:
    """The part of the document at `keys` as `model`. Errors under `skip` were reported already.

    The `claimed` columns are those that the study's resources, rules and plug-ins read.
    """
    try:
        unit = values.time_unit(document.get(("time_unit",)))
    except ValueError:
        unit = None
    try:
        return model.model_validate(document.get(keys), context={"time_unit": unit, "claimed_columns": claimed})
    except ValidationError as failure:
        messages = []
        for error in failure.errors():
            where = (*keys, *error["loc"])
            is_reported = any(where[: len(skipped)] == skipped for skipped in skip)
            if not is_reported:
                messages.append(_message(document, model, {**error, "loc": where}))
        raise InputError(*messages) from None
