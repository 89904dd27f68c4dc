"""Stage 3: which column is which. A header may add a unit, use another word, or be mapped by the user."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..account import Understood, Unread
from ..errors import InputError, Place, closest, suggestion
from .column_units import ColumnUnit, annotated_unit, column_unit, hides_a_factor, is_own_unit
from .layout import Layout, Nearness, Proviso, Reading, names_its_unit
from .number_formats import Formatted
from .text import NO_VALUE, Unsaved, clean, column_key

_STARTS_AS_A_NUMBER = re.compile(r"[<>~≈≤≥]?\s*[+−-]?[.,]?\d")
_ABOVE_ONE = re.compile(r"1[.,]0*[1-9]\d*|([2-9]|[1-9]\d+)([.,]\d*)?")
_AS_A_MISSPELLING = 0.8
"""How alike a header and a column's name must be, from 0 to 1."""


class Column(NamedTuple):
    key: str
    """Empty for a column that is left out."""
    header: str
    unit: ColumnUnit = ColumnUnit()


def offer(key: str, header: str = "HEADER", fit: bool = False) -> str:
    """How to say which column is meant."""
    if fit:
        return f"--column '{key}={header}'"
    return f"{{file: …, columns: {{{key}: {header}}}}}"


def _stated(header: Sequence[str], layout: Layout, place: Place) -> dict[int, Reading]:
    """The columns that the user maps, by their positions."""
    readings = {}
    header_keys = [column_key(name) for name in header]
    for stated_key, name in layout.stated.items():
        key = column_key(stated_key)
        if key not in layout.kinds:
            raise InputError(f"{place}: {layout.role} has no column '{key}' to map. {suggestion(key, layout.kinds)}")
        if column_key(name) not in header_keys:
            hint = suggestion(name, filter(None, header))
            raise InputError(f"{place}: the column '{name}', given for {key}, is not there. {hint}")
        if header_keys.count(column_key(name)) > 1:
            raise InputError(f"{place}: the column '{name}', given for {key}, appears twice. Keep one.")
        index = header_keys.index(column_key(name))
        readings[index] = layout.stated_reading(header[index], key)
    return readings


def _proviso(reading: Reading, layout: Layout) -> Proviso | None:
    if reading.nearness == Nearness.STATED:
        return None
    if reading.name == reading.key:
        return Proviso() if reading.key in layout.ambiguous else None
    return layout.provisos.get(reading.name)


def _cells_deny(reading: Reading, cells: Sequence[str], layout: Layout) -> bool:
    """Whether a word with several meanings has another here, as 'Beta' over yes and no, or 'TI' over part numbers."""
    if _proviso(reading, layout) is None or any(isinstance(cell, Unsaved) for cell in cells):
        return False
    kind = layout.kinds[reading.key]
    values = {clean(cell).lower() for cell in cells} - NO_VALUE - {""}
    if kind == "rate" and _are_shares(reading, cells):
        return True
    if kind == "share" and reading.unit.unknown and column_unit(reading.unit.unknown, "time"):
        return True  # as in 'Uptime (h)' or 'SLA (ms)'
    if not values or (reading.unit.is_stated and not names_its_unit(reading.name)):
        return False
    are_flags = kind != "time" and values == {"0", "1"}
    return are_flags or not any(_STARTS_AS_A_NUMBER.match(value) for value in values)


def _are_shares(reading: Reading, cells: Sequence[str]) -> bool:
    """A 'failure rate' in percent, or for each demand, is no rate in time."""
    if reading.unit.is_stated:
        return False
    if reading.unit.unknown and column_unit(reading.unit.unknown, "share"):
        return True
    formats = [cell.number_format for cell in cells if isinstance(cell, Formatted)]
    return any(cell.rstrip().endswith("%") for cell in cells) or any(shown.percent for shown in formats)


def _meets_proviso(reading: Reading, keys: set[str], layout: Layout) -> bool:
    proviso = _proviso(reading, layout) or Proviso()
    if proviso.needs_one_of and keys.isdisjoint(proviso.needs_one_of):
        return False
    return keys.isdisjoint(proviso.unless)


def _as_rival(reading: Reading, cells: Sequence[str], keys: set[str], layout: Layout) -> Reading:
    """PST over percentages is a coverage. β beside η is a Weibull shape, if it cannot be a share of common cause."""
    rival = layout.rivals.get(reading.name)
    if rival and layout.kinds.get(rival.key) == "share" and _are_shares(reading, cells):
        return reading._replace(key=rival.key, unit=annotated_unit(reading.unit_text, "share"))
    if rival is None or rival.key in keys or rival.beside not in keys or reading.unit != ColumnUnit():
        return reading
    if any(_ABOVE_ONE.fullmatch(clean(cell)) for cell in cells):
        return reading._replace(key=rival.key)
    return reading


def _candidates(
    header: Sequence[str], rows: Sequence[Sequence[str]], beside: Iterable[str], layout: Layout, place: Place
) -> dict[int, Reading]:
    """By its position, what each header can mean in this table."""
    readings = {}
    for index, name in enumerate(header):
        reading = layout.reading(name)
        if reading is None or column_key(name) in layout.ignored:
            continue
        cells = [row[index] for row in rows if index < len(row)]
        if not _cells_deny(reading, cells, layout):
            readings[index] = reading
    stated = _stated(header, layout, place)
    others = [reading for reading in map(layout.reading, beside) if reading]
    keys = {reading.key for reading in [*readings.values(), *stated.values(), *others]}
    for index, reading in readings.items():
        readings[index] = _as_rival(reading, [row[index] for row in rows if index < len(row)], keys, layout)
    readings |= stated
    # A column that itself rests on others cannot vouch for them.
    sure_keys = {
        reading.key for reading in [*readings.values(), *others] if _proviso(reading, layout) in (None, Proviso())
    }
    return {index: reading for index, reading in readings.items() if _meets_proviso(reading, sure_keys, layout)}


def _tie_error(first: str, second: str, key: str, layout: Layout, place: Place) -> InputError:
    if column_key(first) == column_key(second):
        return InputError(f"{place}: the column '{column_key(first)}' appears twice. Keep one.")
    remedy = offer(key, first, fit=layout.log and not layout.streams)
    return InputError(f"{place}: both '{first}' and '{second}' could be {key}. Say which, with {remedy}.")


def _nearest(readings: dict[int, Reading], header: Sequence[str], layout: Layout, place: Place) -> dict[int, Reading]:
    """For each column, the header that names it most nearly."""
    positions: dict[str, int] = {}
    for index, reading in sorted(readings.items(), key=lambda item: item[1].nearness):
        rival = positions.get(reading.key)
        if rival is not None:
            if readings[rival].nearness == reading.nearness:
                raise _tie_error(header[rival], header[index], reading.key, layout, place)
            continue
        stand_ins = {key for group in layout.either if reading.key in group for key in group}
        if reading.nearness < Nearness.SYNONYM or not stand_ins & positions.keys():
            positions[reading.key] = index
    return {index: readings[index] for index in positions.values()}


def _known_column(header: str, reading: Reading, layout: Layout, place: Place, notes: list[str]) -> Column:
    key, unit = reading.key, reading.unit
    if hides_a_factor(unit):
        raise InputError(
            f"{place}: the unit '{unit.unknown}' of the column '{header}' is not understood. Convert the values."
        )
    if unit.unknown and not is_own_unit(unit, layout.kinds[key]):
        problem = f"the unit '{unit.unknown}' of the column '{header}' is not understood, so it changes no value."
        notes.append(Unread("unit", place, header, problem, "Write a usual unit there, or none."))
    if unit.remark:
        problem = f"the remark '{unit.remark}' in the header '{header}' is not understood, so it changes no value."
        notes.append(Unread("unit", place, header, problem, "Write a usual unit there, or none."))
    if column_key(header) != key:
        how = ""
        if unit.is_stated:
            how = f", in {_bare(reading.unit_text)}"
        elif reading.unit_text:
            how = ", with its values as they stand"
        notes.append(Understood(f"{place}: the column '{header}' is read as {key}{how}."))
    return Column(key, header, unit)


def _bare(unit_text: str) -> str:
    """'FIT' for '(FIT)' and for 'in FIT'."""
    return re.sub(r"^in[\s_]+", "", re.sub(r"[()\[\]]", "", unit_text))


def name_columns(
    header: Sequence[str],
    layout: Layout,
    place: Place,
    notes: list[str],
    rows: Sequence[Sequence[str]] = (),
    beside: Iterable[str] = (),
) -> list[Column]:
    """A column that the layout does not know keeps its header's key. Of several that could be one, the nearest is.

    `rows` are the first below the header. `beside` are further headers of the table, where its rows differ in them.
    """
    chosen = _nearest(_candidates(header, rows, beside, layout, place), header, layout, place)
    taken = {reading.key for reading in chosen.values()}
    columns = []
    for index, name in enumerate(header):
        key = column_key(name)
        if index in chosen:
            columns.append(_known_column(name, chosen[index], layout, place, notes))
        elif key in layout.ignored:
            columns.append(Column("", name))
        elif key in taken and not layout.streams:
            notes.append(f"{place}: the column '{name}' is ignored here, since another has that place.")
            columns.append(Column("", name))
        elif key in layout.ambiguous:
            notes.append(f"{place}: the column '{name}' is ignored, since its cells are no such figures.")
            columns.append(Column("", name))
        else:
            columns.append(Column(key, name))
            if key:
                taken.add(key)
    return columns


def misspelling(column: str, absent: Iterable[str]) -> str | None:
    """The known but absent column that `column` seems to be meant for, such as cost for 'Costs' or 'cost (EUR)'."""
    absent = list(absent)
    without_unit = re.sub(r"_*[(\[].*", "", column)
    anagrams = (key for key in absent if sorted(key) == sorted(without_unit))
    return closest(without_unit, absent, _AS_A_MISSPELLING) or next(anagrams, None)
