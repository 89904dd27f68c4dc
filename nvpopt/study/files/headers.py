"""Stage 3: which column is which. A header may add a unit, use another word, or be mapped by the user."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Literal, NamedTuple

from ..account import Understood
from ..errors import InputError, Place, closest, suggestion
from ..values import SECONDS
from .money import split_currency
from .text import clean, column_key

Kind = Literal["text", "number", "share", "time", "rate", "speed", "money", "money rate"]

_BRACKETED = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]\s*\**")
_RATE = re.compile(r"(?:1|failures?|faults?|events?|repairs?)?\s*(?:/|per\s)\s*(.*?)\s*([^\W\d_]+)")
_SCALES = {"": "1", "thousand": "1e3", "million": "1e6", "billion": "1e9"}
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−", "0123456789--")


@dataclass(frozen=True)
class Layout:
    """What a reader looks for in a table."""

    role: str
    kinds: Mapping[str, Kind]
    """The columns that it reads."""
    synonyms: Mapping[str, str] = field(default_factory=dict)
    """For a column, other headers that mean it, separated by commas."""
    either: Collection[Collection[str]] = ()
    """Columns that stand in for each other, so that no synonym is needed for one if another is there."""
    stated: Mapping[str, str] = field(default_factory=dict)
    """The user's own choice of a header for a column."""
    ignored: Collection[str] = ()
    """The keys of the headers that the user leaves out on purpose."""
    log: bool = False
    streams: bool = False
    """It is never held in memory whole."""
    anchor: str = ""
    """If given, cells may hold any text. The header is the first row with this one, and all rows below are data."""

    @cached_property
    def meanings(self) -> dict[str, str]:
        """Each header key that is understood, and its column."""
        others = {column_key(word): key for key, words in self.synonyms.items() for word in words.split(",")}
        return others | {key: key for key in self.kinds}

    def knows(self, header: str) -> bool:
        if len(header) > 80:
            return False
        return column_key(header) in map(column_key, self.stated.values()) or _reading(header, self) is not None


class Unit(NamedTuple):
    """What a header says of the plain numbers below it."""

    suffix: str = ""
    """As it would be written after a number: `h`, `/h`, `FIT` or `%`."""
    factor: Decimal = Decimal(1)
    currency: str = ""
    minutes_first: bool = False
    """1:30 is a minute and a half."""

    @property
    def of_time(self) -> str | None:
        name = "h" if self.suffix == "FIT" else self.suffix.lstrip("/")
        return name if name in SECONDS else None


class Column(NamedTuple):
    key: str
    """Empty for a column that is left out."""
    header: str
    unit: Unit = Unit()


def _scale(text: str) -> Decimal | None:
    """A factor such as 1000, 1e-6, ×10⁻⁶ or million."""
    text = re.sub(r"^[x×*]\s*", "", re.sub(r"10(?=[⁰-⁹¹²³⁻])", "10^", text.strip().lower())).translate(_RAISED)
    text = re.sub(r"^10\s*(?:\^|\*\*)\s*", "1e", _SCALES.get(text, text)).replace(",", "").replace(" ", "")
    return Decimal(text) if re.fullmatch(r"10*|1?e[+-]?\d{1,2}", text) and text[0] != "e" else None


def _time_name(word: str) -> str | None:
    return next((name for name in (word, word.lower()) if name in SECONDS), None)


def read_unit(text: str, kind: Kind) -> Unit | None:
    """None if the text is no unit that bears on a column of this kind."""
    text, currency = split_currency(text.replace("_", " ").strip()) if kind.startswith("money") else (text.strip(), "")
    text = re.sub(r"^(\w+)\s*(?:\^?-1|⁻¹)$", r"/\1", text.replace("_", " "))
    if kind == "share" and text.lower() in ("%", "percent", "pct", "ppm"):
        return Unit(factor=Decimal("1e-6")) if text.lower() == "ppm" else Unit("%")
    if kind == "time" and re.fullmatch(r"(h+:)?m+(:s+)?", text.lower()) and ":" in text:
        return Unit(minutes_first=text[0] in "mM")
    if kind == "time" and (name := _time_name(text.lower().removeprefix("cpu ").removeprefix("in "))):
        return Unit(name, minutes_first=SECONDS[name] <= 60)
    if kind == "rate" and text.upper() in ("FIT", "FITS", "FPMH"):
        return Unit("FIT", Decimal(1000 if text.upper() == "FPMH" else 1))
    rate = _RATE.fullmatch(text) if kind in ("rate", "speed", "money rate", "money") else None
    if rate and (name := _time_name(rate[2])) and (scale := _scale(rate[1])):
        return Unit(f"/{name}", 1 / scale, currency)
    if kind != "text" and text and not kind.startswith("money") and (scale := _scale(text)):
        return Unit(factor=scale)
    if kind.startswith("money") and text.lower() in ("k", "thousands", "in thousands", "000", "1000", "'000"):
        return Unit(currency=f"k{currency}")
    return Unit(currency=currency) if currency and not text else None


class _Reading(NamedTuple):
    key: str
    remoteness: int
    """0 for the column's own name, 1 with a unit, 2 for another word."""
    unit_text: str = ""


def _reading(header: str, layout: Layout) -> _Reading | None:
    header = clean(header)
    forms = [(header, "", True), (header.rstrip("*:†"), "", True)]
    forms += [(match[1], match[2], True) for match in [_BRACKETED.fullmatch(header)] if match]
    breaks = re.finditer(r",\s*|[\s_]+in[\s_]+|[\s_]+|(?=[/$€£%])", header)
    forms += [(header[: each.start()], header[each.end() :], False) for each in breaks]
    for name, unit_text, bracketed in forms:
        key = layout.meanings.get(written := column_key(name))
        if key and (bracketed or read_unit(unit_text, layout.kinds[key])):
            return _Reading(key, 2 if written != key else int(name != header), unit_text)
    return None


def _column(header: str, key: str, unit_text: str, layout: Layout, place: Place, notes: list[str]) -> Column:
    kind = layout.kinds[key]
    unit = read_unit(unit_text, kind) if unit_text else Unit()
    if unit is None and kind != "text" and re.search(r"\d", unit_text) and not re.search(r"(19|20)\d\d", unit_text):
        raise InputError(
            f"{place}: the unit '{unit_text}' of the column '{header}' is not understood. Convert the values."
        )
    if unit is None and kind.startswith("money"):
        unit = Unit(currency=split_currency(unit_text)[1])
    if column_key(header) != key:
        how = f", in {unit_text}" if unit and unit != Unit() else ", with its values as they stand" * bool(unit_text)
        notes.append(Understood(f"{place}: the column '{header}' is read as {key}{how}."))
    return Column(key, header, unit or Unit())


def offer(key: str, header: str = "HEADER", fit: bool = False) -> str:
    """How to say which column is meant."""
    return f"--column '{key}={header}'" if fit else f"{{file: …, columns: {{{key}: {header}}}}}"


def _stated(header: Sequence[str], layout: Layout, place: Place) -> dict[int, _Reading]:
    found, keys = {}, [column_key(name) for name in header]
    for key, name in layout.stated.items():
        if (key := column_key(key)) not in layout.kinds:
            raise InputError(f"{place}: {layout.role} has no column '{key}' to map. {suggestion(key, layout.kinds)}")
        if keys.count(column_key(name)) != 1:
            problem = (
                "appears twice"
                if column_key(name) in keys
                else f"is not there. {suggestion(name, filter(None, header))}"
            )
            raise InputError(f"{place}: the column '{name}', given for {key}, {problem}")
        bracketed = _BRACKETED.fullmatch(header[index := keys.index(column_key(name))])
        last = re.split(r"[\s_]+", header[index])[-1]
        found[index] = _Reading(key, -1, bracketed[2] if bracketed else last * bool(read_unit(last, layout.kinds[key])))
    return found


def name_columns(header: Sequence[str], layout: Layout, place: Place, notes: list[str]) -> list[Column]:
    """A column that the layout does not know keeps its header's key. Of several that could be one, the nearest is."""
    ignored = {index for index, name in enumerate(header) if column_key(name) in layout.ignored}
    readings = {index: reading for index, name in enumerate(header) if name and (reading := _reading(name, layout))}
    readings = {index: reading for index, reading in readings.items() if index not in ignored}
    readings |= _stated(header, layout, place)
    chosen: dict[int, _Reading] = {}
    for index, reading in sorted(readings.items(), key=lambda item: item[1].remoteness):
        stand_ins = {key for group in layout.either if reading.key in group for key in group}
        rivals = [i for i, other in chosen.items() if other.key == reading.key]
        if rivals and chosen[rivals[0]].remoteness == reading.remoteness:
            first, second = header[rivals[0]], header[index]
            if column_key(first) == column_key(second):
                raise InputError(f"{place}: the column '{column_key(first)}' appears twice. Keep one.")
            raise InputError(
                f"{place}: both '{first}' and '{second}' could be {reading.key}. Say which, with "
                f"{offer(reading.key, first, fit=layout.log and not layout.streams)}."
            )
        if not rivals and not (reading.remoteness == 2 and any(other.key in stand_ins for other in chosen.values())):
            chosen[index] = reading
    columns: list[Column] = []
    taken = {reading.key for reading in chosen.values()}
    for index, name in enumerate(header):
        if index in chosen:
            columns.append(_column(name, chosen[index].key, chosen[index].unit_text, layout, place, notes))
        elif index in ignored:
            columns.append(Column("", name))
        elif (key := column_key(name)) in taken and not layout.streams:
            notes.append(f"{place}: the column '{name}' is ignored here, since another has that place.")
            columns.append(Column("", name))
        else:
            columns.append(Column(key, name))
            taken |= {key} - {""}
    return columns


def misspelling(column: str, absent: Iterable[str]) -> str | None:
    """The known but absent column that `column` seems to be meant for, such as cost for 'Costs' or 'cost (EUR)'."""
    absent = list(absent)
    bare = re.sub(r"_*[(\[].*", "", column)
    return closest(bare, absent, 0.8) or next((key for key in absent if sorted(key) == sorted(bare)), None)
