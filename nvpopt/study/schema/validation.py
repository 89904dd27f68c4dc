"""Running the schema over a document, and putting pydantic's findings into the user's words."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from .. import values
from ..document import Document, Keys
from ..errors import InputError, shown, suggestion
from ..files.headers import offer
from .spec import ROWS

Schema = TypeVar("Schema", bound=BaseModel)


def _keys_allowed(model: Any, keys: Keys) -> list[str]:
    """The keys of the section that holds `keys`."""
    for key in keys[:-1]:
        if key in model.model_fields:
            kinds = [model.model_fields[key].annotation]
            while kinds and not hasattr(kinds[0], "model_fields"):
                kinds = [*kinds[1:], *get_args(kinds[0])]
            model = kinds[0] if kinds else model
    return [field.alias or name for name, field in model.model_fields.items()]


def _subject(document: Document, keys: Keys) -> str:
    """'hazard_rate of B' for a cell, and the dotted path for anything else."""
    for at, key in enumerate(keys[:-1]):
        index = keys[at + 1]
        if key in ROWS and isinstance(index, int):
            name = document.get((*keys[: at + 2], "name"))
            row = shown(name) if isinstance(name, str | int) else f"{key} row {index + 1}"
            return f"{'.'.join(map(str, keys[at + 2 :]))} of {row}" if keys[at + 2 :] else row
    return ".".join(str(key + 1 if isinstance(key, int) else key) for key in keys if key != "[key]") or "the study"


def _message(document: Document, model: type[BaseModel], error: Any) -> str:
    keys = tuple(error["loc"])
    place, subject = document.place(*keys), _subject(document, keys)
    match error["type"]:
        case "value_error":
            return f"{place}: {subject} {error['ctx']['error']}"
        case "extra_forbidden":
            within = f" in {_subject(document, keys[:-1])}" if len(keys) > 1 else ""
            return (
                f"{place}: unknown key '{shown(keys[-1])}'{within}. {suggestion(keys[-1], _keys_allowed(model, keys))}"
            )
        case "missing":
            rows = document.get(keys[:-2]) if len(keys) > 2 else None
            if (
                isinstance(rows, list)
                and len(rows) > 1
                and not any(isinstance(row, dict) and keys[-1] in row for row in rows)
            ):
                remedy = f"Add it, or name it with {offer(keys[-1])}."
                return f"{document.place(*keys[:-2])}: {keys[-3]} has no column '{keys[-1]}'. {remedy}"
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
        errors: list[Any] = [{**error, "loc": (*keys, *error["loc"])} for error in failure.errors()]
        fresh = [error for error in errors if not any(error["loc"][: len(known)] == known for known in skip)]
        raise InputError(*(_message(document, model, error) for error in fresh)) from None
