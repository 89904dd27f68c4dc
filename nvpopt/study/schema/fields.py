"""The kinds of value that a study holds, as pydantic types that accept numbers and their text."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Annotated, Any, NamedTuple

from pydantic import PlainSerializer, PlainValidator, ValidationInfo, WithJsonSchema

from .. import limits, units, values
from ..errors import CONTROL, shown
from ..files.text import clean

_BRACKETED_LIST = re.compile(r"\[[^\[\]{}]*\]")
_ITEM = re.compile(r"""\s*(?:(?P<quote>["'])(?P<quoted>.*?)(?P=quote)|(?P<bare>[^,;]+))""")
_VOTE = re.compile(r"(?P<m>[0-9]{1,3})[ -]?(?:oo|of|out[ -]of)[ -]?(?P<n>[0-9]{1,3})")
_REQUIREMENT = re.compile(r"\s*(?P<metric>.*\S)\s*(?P<operator><=|>=)(?P<limit>[^<>=]+)")

# What the JSON schema allows, and how a value is written back.
_NUMERIC = WithJsonSchema({"type": ["number", "string"]})
_SEVERAL = WithJsonSchema({"type": ["integer", "string", "array"], "items": {"type": ["integer", "string"]}})
_AS_IS = PlainSerializer(lambda value: value)


def _time_unit(info: ValidationInfo) -> str | None:
    """The study's, into which a time or a rate with a unit of its own is converted."""
    context = info.context or {}
    return context.get("time_unit")


def _real(
    dimension: values.Dimension, allowed: Callable[[Decimal], bool], rule: str, exact: bool = False
) -> PlainValidator:
    """A number that must be `allowed`, which `rule` puts into words. An `exact` one keeps its decimal digits."""

    def validate(value: Any, info: ValidationInfo) -> float | Decimal:
        number = values.number(value, dimension, _time_unit(info))
        if not allowed(number):
            raise ValueError(f"is {shown(value)}; {rule}.")
        if abs(number) > limits.MAGNITUDE:
            raise ValueError(f"is {shown(value)}; the limit is {limits.MAGNITUDE:g}. Use other units.")
        return number if exact else float(number)

    return PlainValidator(validate)


def _whole(least: int, most: int) -> PlainValidator:
    return PlainValidator(lambda value: values.whole(value, least, most))


def _choices(least: int, most: int) -> PlainValidator:
    """One whole number, or a list or range of them."""
    return PlainValidator(lambda value: values.choices(value, least, most))


def _name(value: Any) -> str:
    is_text_or_number = isinstance(value, str | int | float) and not isinstance(value, bool)
    text = clean(str(value)) if is_text_or_number else ""
    if not text:
        raise ValueError(f"is {shown(value) or 'empty'}; it must be some text.")
    if CONTROL.search(text):
        raise ValueError(f"is '{shown(text)}', with a line break or control character. Remove it.")
    return text


def is_bracketed_list(text: str) -> bool:
    """As JSON, YAML and pandas write a list into a cell."""
    return bool(_BRACKETED_LIST.fullmatch(text.strip()))


def _items(text: str) -> list[Any]:
    if not is_bracketed_list(text):
        return re.split("[,;\n]", text)
    try:
        return list(json.loads(text))
    except ValueError:  # its items have single quotes, or none
        inside = text.strip()[1:-1]
        return [item["quoted"] or item["bare"] or "" for item in _ITEM.finditer(inside)]


def names_in(value: Any) -> list[str]:
    """A list of names, or a cell in which commas, semicolons or line breaks separate them."""
    items = value if isinstance(value, list | tuple) else _items(str(value))
    names = [clean(str(item)) for item in items]
    return list(dict.fromkeys(filter(None, names)))


def _votes(value: Any) -> str | tuple[int, ...]:
    if isinstance(value, str) and value.isalpha():
        if value.lower() not in ("majority", "half", "all"):
            raise ValueError(f"is {shown(value)}. Write majority, half, all, or numbers to choose from.")
        return value.lower()
    return values.choices(value, 1, limits.MEMBERS)


def _architecture(name: str) -> tuple[int, int]:
    vote = _VOTE.fullmatch(name.lower())
    if vote:
        m, n = int(vote["m"]), int(vote["n"])
        if 1 <= m <= n <= limits.MEMBERS:
            return m, n
    raise ValueError(f"holds {shown(name)}. Write votes such as 1oo1, 1oo2 or 2oo3: m out of n, with m at most n.")


def _architectures(value: Any) -> tuple[tuple[int, int], ...]:
    names = names_in(value) or ["empty"]
    return tuple(sorted({_architecture(name) for name in names}))


class Requirement(NamedTuple):
    """METRIC <= LIMIT or METRIC >= LIMIT."""

    metric: str
    operator: str
    limit: Decimal
    dimension: units.Dimension = "none"
    """Whether the limit was written with the unit of a time or of a rate."""
    written: str = ""
    """The limit with its own unit, where it has endless digits in the study's."""

    def __str__(self) -> str:
        return f"{self.metric} {self.operator} {self.written or values.plain(self.limit)}"


def split_requirement(value: Any) -> tuple[str, str, str]:
    """The metric, the operator and the text of the limit."""
    text = value.replace("≥", ">=").replace("≤", "<=") if isinstance(value, str) else ""
    parts = _REQUIREMENT.fullmatch(text)
    if parts:
        return parts["metric"], parts["operator"], parts["limit"].strip()
    hint = "Only <= and >= are allowed." if re.search("[<>=]", text) else "An example is 'min_availability >= 0.99'."
    raise ValueError(f"is {shown(value)}; a requirement reads METRIC <= NUMBER or METRIC >= NUMBER. {hint}")


def read_requirement(value: Any, time_unit: str | None) -> Requirement:
    metric, operator, limit = split_requirement(value)
    try:
        number = values.number(limit, "any", time_unit)
    except ValueError as error:
        raise ValueError(f"has a limit for {metric} that {error}") from None
    dimension = values.dimension_of(limit)
    as_float = Decimal(repr(float(number)))
    if dimension != "none" and as_float != number:
        return Requirement(metric, operator, as_float, dimension, written=limit)
    return Requirement(metric, operator, number, dimension)


def _requirement(value: Any, info: ValidationInfo) -> Requirement:
    return read_requirement(value, _time_unit(info))


def _shares(value: Any) -> float | dict[str, float]:
    if isinstance(value, dict):
        return {str(label): values.share(share) for label, share in value.items()}
    return values.share(value)


def _as_percentages(shares: float | dict[str, float]) -> Any:
    if isinstance(shares, dict):
        return {label: _as_percentages(share) for label, share in shares.items()}
    return f"{100 * shares:.15g}%"


Shares = Annotated[
    float | dict[str, float],
    PlainValidator(_shares),
    WithJsonSchema({"type": ["number", "string", "object"]}),
    PlainSerializer(_as_percentages),
]
Name = Annotated[str, PlainValidator(_name), WithJsonSchema({"type": ["string", "number"]}), _AS_IS]
Names = Annotated[list[str], PlainValidator(names_in), WithJsonSchema({"type": ["array", "string"]}), _AS_IS]
Flag = Annotated[bool, PlainValidator(values.flag), WithJsonSchema({"type": "boolean"}), _AS_IS]
Unit = Annotated[str, PlainValidator(values.time_unit), WithJsonSchema({"type": "string"}), _AS_IS]
Amount = Annotated[float, _real("none", lambda x: x >= 0, "it cannot be negative"), _NUMERIC, _AS_IS]
Positive = Annotated[float, _real("none", lambda x: x > 0, "it must be above 0"), _NUMERIC, _AS_IS]
Time = Annotated[float, _real("time", lambda x: x > 0, "a time must be above 0"), _NUMERIC, _AS_IS]
Delay = Annotated[float, _real("time", lambda x: x >= 0, "a time cannot be negative"), _NUMERIC, _AS_IS]
Rate = Annotated[float, _real("rate", lambda x: x >= 0, "a rate cannot be negative"), _NUMERIC, _AS_IS]
Speed = Annotated[float, _real("rate", lambda x: x > 0, "it must be above 0"), _NUMERIC, _AS_IS]
Shape = Annotated[
    float,
    _real(
        "none",
        lambda x: 1 <= x <= limits.WEIBULL_SHAPE,
        f"a shape lies from 1 to {limits.WEIBULL_SHAPE}. Below 1 a part would improve with age: give an mtbf alone",
    ),
    _NUMERIC,
    _AS_IS,
]
Probability = Annotated[
    Decimal,
    _real("none", lambda x: 0 <= x <= 1, "a probability lies from 0 to 1. For a percentage, add %", exact=True),
    _NUMERIC,
    PlainSerializer(values.plain),
]
BetaFactor = Annotated[
    Decimal,
    _real(
        "none",
        lambda x: 0 <= x <= 1,
        "a probability lies from 0 to 1. For a percentage, add %. A Weibull β goes under the header weibull_shape",
        exact=True,
    ),
    _NUMERIC,
    PlainSerializer(values.plain),
]
Count = Annotated[int, _whole(0, limits.COUNT), _NUMERIC, _AS_IS]
Level = Annotated[int, _whole(1, limits.COUNT), _NUMERIC, _AS_IS]
Faults = Annotated[int, _whole(0, limits.FAULTS), _NUMERIC, _AS_IS]
Samples = Annotated[int, _whole(2, limits.GRID_POINTS), _NUMERIC, _AS_IS]
Totals = Annotated[tuple[int, ...], _choices(0, limits.MEMBERS), _SEVERAL, _AS_IS]
Levels = Annotated[tuple[int, ...], _choices(1, limits.COUNT), _SEVERAL, _AS_IS]
Votes = Annotated[str | tuple[int, ...], PlainValidator(_votes), _SEVERAL, _AS_IS]
Limit = Annotated[Requirement, PlainValidator(_requirement), WithJsonSchema({"type": "string"}), PlainSerializer(str)]
Architectures = Annotated[
    tuple[tuple[int, int], ...],
    PlainValidator(_architectures),
    WithJsonSchema({"type": ["array", "string"]}),
    PlainSerializer(lambda pairs: [f"{m}oo{n}" for m, n in pairs]),
]
