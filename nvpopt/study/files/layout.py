"""What a reader looks for in a table, and which of that a single header names.

A header is a column's name, and then perhaps more: another name for it, a unit, or a remark.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from .column_units import ColumnUnit, Kind, annotated_unit, column_unit
from .text import clean, column_key

_LONGEST_HEADER = 120
_WIDE_SIGNS = str.maketrans("（）［］／％", "()[]/%")
"""As East Asian keyboards type them."""
_END_OF_A_NAME = re.compile(r"[\s_,:(\[/$€£%*†×]|(?<=[)\]])|$")
_SET_OFF = re.compile(r"[\s_]*[(\[]")
"""What follows a name in brackets belongs to it, whatever it says."""
_SET_OFF_AS_A_UNIT = re.compile(r"[\s_]*(?:/|in[\s_]|per[\s_])", re.IGNORECASE)
_SEPARATOR = re.compile(r"^[\s_,:–—-]+")


class Nearness(IntEnum):
    """How a header names its column. Of several headers for one column, the first in this order is it."""

    STATED = 0
    EXACT = 1
    WITH_UNIT = 2
    SYNONYM = 3
    DOUBTFUL = 4
    """What follows the name is set off like a unit, but is none."""


class Reading(NamedTuple):
    """The column that a header names."""

    key: str
    nearness: Nearness
    name: str
    """The words that name it, as by `name_key`."""
    unit_text: str = ""
    unit: ColumnUnit = ColumnUnit()


class Proviso(NamedTuple):
    """When a word that has several meanings stands for a column. In any case, its cells must suit that."""

    needs_one_of: Collection[str] = ()
    """The table has one of these columns, if any are given."""
    unless: Collection[str] = ()
    """The table has none of these."""


class Rival(NamedTuple):
    """Another column that a word may stand for.

    If that is a share, the word must head percentages. If the word itself is one for a share, it must head numbers
    above 1, and the table must have the column `beside`.
    """

    key: str
    beside: str | None = None


def name_key(words: str) -> str:
    """As `column_key`, and without punctuation: 'Failure rate, DU' and 'Failure rate (DU)' are one name."""
    return column_key(re.sub(r"[()\[\],:*†]", " ", words).strip(" _"))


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
    ambiguous: Collection[str] = ()
    """The columns whose own name may also mean something else, so that their cells must suit them."""
    log: bool = False
    streams: bool = False
    """It is never held in memory whole."""
    anchor: str = ""
    """If given, cells may hold any text. The header is the first row with this one, and all rows below are data."""
    provisos: Mapping[str, Proviso] = field(default_factory=dict)
    """For those synonyms that may also mean something else, by their `name_key`."""
    rivals: Mapping[str, Rival] = field(default_factory=dict)
    """Likewise, for those that may mean another column."""

    @cached_property
    def meanings(self) -> dict[str, str]:
        """Each name that is understood, and its column."""
        synonyms = {name_key(word): key for key, words in self.synonyms.items() for word in words.split(",")}
        return synonyms | {key: key for key in self.kinds}

    @cached_property
    def _readings(self) -> dict[str, Reading | None]:
        """The search for the header row asks for each cell several times, under each separator."""
        return {}

    def reading(self, header: str) -> Reading | None:
        """What a header means by its words alone."""
        if len(header) > _LONGEST_HEADER:
            return None
        if header not in self._readings:
            self._readings[header] = self._read(clean(header).translate(_WIDE_SIGNS))
        return self._readings[header]

    def key_of(self, header: str) -> str | None:
        """The column that a header is mapped to or names."""
        for key, stated_header in self.stated.items():
            if column_key(stated_header) == column_key(header):
                return column_key(key)
        reading = self.reading(header)
        return reading.key if reading else None

    def knows(self, header: str) -> bool:
        return len(header) <= _LONGEST_HEADER and self.key_of(header) is not None

    def stated_reading(self, header: str, key: str) -> Reading:
        """For a header that the user maps to a column. Its name may be anything, so only its end can be a unit."""
        reading = self.reading(header)
        if reading and reading.key == key:
            return reading._replace(nearness=Nearness.STATED)
        kind = self.kinds[key]
        ends = [_SEPARATOR.sub("", rest) for _, rest in _splits(header)]
        for rest in reversed(ends):
            unit = column_unit(rest, kind)
            if unit is not None and unit.is_stated:
                return Reading(key, Nearness.STATED, key, rest, unit)
        bracketed = re.search(r"(?<=.)[(\[][^()\[\]]*[)\]](?=[\s*]*$)", header)
        unit_text = bracketed[0] if bracketed else ""
        return Reading(key, Nearness.STATED, key, unit_text, annotated_unit(unit_text, kind))

    def _read(self, header: str) -> Reading | None:
        if column_key(header) in self.kinds:
            return Reading(column_key(header), Nearness.EXACT, column_key(header))
        for words, rest in _splits(header):
            name = name_key(words)
            key = self.meanings.get(name)
            reading = self._with_rest(key, name, rest) if key else None
            if reading:
                return reading
        return None

    def _with_rest(self, key: str, name: str, rest: str) -> Reading | None:
        """The reading of a header that starts with a name of `key`, if the rest of it belongs to that."""
        kind = self.kinds[key]
        rest = self._without_other_name(key, rest)
        unit_text = _SEPARATOR.sub("", rest).rstrip(" *:†")
        nearness = Nearness.WITH_UNIT if name == key else Nearness.SYNONYM
        if not unit_text:
            unit_text = _unit_within(name) if kind == "rate" else ""
            return Reading(key, nearness, name, unit_text, annotated_unit(unit_text, kind))
        if _SET_OFF.match(rest):
            return Reading(key, nearness, name, unit_text, annotated_unit(unit_text, kind))
        unit = column_unit(unit_text, kind)
        if unit is not None and unit.is_stated:
            return Reading(key, nearness, name, unit_text, unit)
        if kind in ("time", "rate") and _SET_OFF_AS_A_UNIT.match(rest) and not self.log:
            return Reading(key, Nearness.DOUBTFUL, name, unit_text, annotated_unit(unit_text, kind))
        return None

    def _without_other_name(self, key: str, rest: str) -> str:
        """A name may be followed by its symbol, as in 'Proof test interval, T1 (y)'."""
        for words, after in _splits(rest):
            name = name_key(words)
            if self.meanings.get(name) == key and not _unit_within(name):
                return after
        return rest


def _splits(header: str) -> Iterator[tuple[str, str]]:
    """Each way to part a header into a name and a rest, with the longest name first."""
    ends = {match.start() for match in _END_OF_A_NAME.finditer(header)}
    for end in sorted(ends, reverse=True):
        words = header[:end]
        brackets_are_closed = len(re.findall(r"[(\[]", words)) == len(re.findall(r"[)\]]", words))
        if words.strip() and brackets_are_closed and words[-1] not in " _":
            yield words, header[end:]


def names_its_unit(name: str) -> bool:
    return bool(_unit_within(name))


def _unit_within(name: str) -> str:
    """Some names of a rate are its unit as well, as in 'FIT rate'."""
    match = re.search(r"(?<![^_])(fits?|fpmh)(?![^_])", name)
    return match[0].upper() if match else ""
