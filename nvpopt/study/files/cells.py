"""Stage 4: a cell as the text of a plain value. `marks` settles its decimal mark, and `quantities` its unit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..account import Understood, Unread
from ..errors import InputError, Place
from ..money import one_currency, split_currency
from ..values import Ambiguous, InUnknownUnit
from .column_units import ColumnUnit, Kind, is_money, is_own_unit
from .headers import Column
from .marks import could_be_either, with_decimal_points
from .number_formats import Formatted
from .quantities import format_unit, is_short_clock, unit_of, with_currency, with_unit
from .text import NO_VALUE, Row, Typed, Unsaved, clean


class Cells(NamedTuple):
    """The columns of a table by their keys, and the line of each row."""

    lines: list[int]
    columns: dict[str, list[str]]


def tidied(cell: str, kind: Kind) -> str:
    """A cell without stray spaces, and empty if it says that it has no value."""
    if isinstance(cell, Typed | Unsaved | Ambiguous | InUnknownUnit):
        return cell
    cell = clean(cell)
    could_be_a_name = kind == "text" and cell.lower() == "na"
    if cell.lower() in NO_VALUE and not could_be_a_name:
        return ""
    return cell


def unsaved_error(cell: Unsaved, place: Place) -> InputError:
    return InputError(
        f"{place}: the formula in {cell.cell} has no saved value. Open the file in a spreadsheet program and save it."
    )


def _off_currency(cell: str) -> tuple[str, str]:
    return (cell, "") if isinstance(cell, Typed | Ambiguous) else split_currency(cell)


def inline_cell(cell: str, kind: Kind, unit: ColumnUnit) -> str:
    """A cell of a row in the study itself or in a DataFrame, where the decimal mark is always a point."""
    cell = tidied(cell, kind)
    if not is_money(kind):
        return with_unit(cell, kind, unit)
    amount, currency = _off_currency(cell)
    return with_currency(with_unit(amount, kind, unit), currency, unit.unit)


def with_shown_units(columns: Sequence[Column], rows: Sequence[Row], kinds: Mapping[str, Kind]) -> list[Column]:
    """A unit of time that the formats of a whole column show counts as its header's, and so may become the study's."""
    completed = list(columns)
    for index, column in enumerate(columns):
        kind = kinds.get(column.key, "text")
        if kind in ("time", "rate") and not column.unit.is_stated:
            shown = {format_unit(cells[index], kind) for _, cells in rows if tidied(cells[index], kind)}
            if len(shown) == 1 and min(shown).of_time:
                completed[index] = column._replace(unit=min(shown))
    return completed


class _CellReader:
    """The steps of `read_cells`, and what they note."""

    def __init__(self, file: str, lines: list[int], kinds: Mapping[str, Kind], notes: list[str]) -> None:
        self.file = file
        self.lines = lines
        self.kinds = kinds
        self.notes = notes

    def place(self, row: int) -> Place:
        return Place(self.file, self.lines[row])

    def refuse_formulas(self, cells: list[str]) -> None:
        for row, cell in enumerate(cells):
            if isinstance(cell, Unsaved):
                raise unsaved_error(cell, self.place(row))

    def settle_marks(self, texts: Mapping[str, list[str]]) -> dict[str, list[str]]:
        """Columns that share one decimal mark, with a point for it."""
        measured = [index for index, key in enumerate(texts) if not is_money(self.kinds.get(key, ""))]
        settled = dict(zip(texts, with_decimal_points(list(texts.values()), measured), strict=True))
        for key in [key for key in texts if key in self.kinds]:
            self._note_doubtful_mark(texts[key], settled[key])
        return settled

    def _note_doubtful_mark(self, as_written: list[str], as_read: list[str]) -> None:
        """Say how the first number such as 1,200 or 1.200 was read, unless its point is plainly a decimal one."""
        has_whole_numbers = any(cell.isdigit() for cell in as_written)
        for row, (written, read) in enumerate(zip(as_written, as_read, strict=True)):
            if not could_be_either(written) or isinstance(read, Ambiguous):
                continue
            # Who writes 450 with no decimals would hardly pad 1.4 to 1.400.
            if written == read and has_whole_numbers and written.endswith("0"):
                read = written.rstrip("0").rstrip(".")
            if written != read:
                self.notes.append(f"{self.place(row)}: {written} is read as {read}, like the other numbers.")
                return

    def note_short_clock(self, column: Column, cells: list[str]) -> None:
        for row, cell in enumerate(cells):
            if is_short_clock(cell):
                reading = "minutes and seconds" if column.unit.minutes_first else "hours and minutes"
                problem = f"{column.key} such as {cell} is read as {reading}."
                if column.unit.is_stated or ":" in column.header:
                    self.notes.append(f"{self.place(row)}: {problem}")
                else:
                    remedy = "Add (h:mm) or (mm:ss) to the header."
                    self.notes.append(Unread("unit", self.place(row), column.header, problem, remedy))
                return

    def _note_mixed_units(self, column: Column, cells: list[str], first_rows: Mapping[str, int]) -> None:
        """A unit of the user's own, such as kW, does no harm as long as the whole column is in it."""
        kind = self.kinds[column.key]
        shown = {format_unit(cells[row], kind).unknown: row for row in first_rows.values()}
        units = [unit for unit in dict.fromkeys([column.unit.unknown, *shown]) if unit]
        if len(units) > 1:
            problem = f"the column '{column.header}' shows both '{units[0]}' and '{units[1]}'. No value is converted."
            place = self.place(shown[units[1]])
            self.notes.append(Unread("unit", place, column.header, problem, "Give all in one unit."))

    def note_formats(self, column: Column, cells: list[str]) -> None:
        """One note for each unit that the column's number formats show."""
        kind, header = self.kinds[column.key], column.unit
        first_rows: dict[str, int] = {}
        for row, cell in enumerate(cells):
            if isinstance(cell, Formatted) and cell.number_format.words:
                first_rows.setdefault(cell.number_format.words, row)
        if kind in ("number", "speed"):
            self._note_mixed_units(column, cells, first_rows)
        currency = header.unit.currency
        for words, row in first_rows.items():
            shown, place = format_unit(cells[row], kind), self.place(row)
            says = f"the number format of '{column.header}' shows '{words}'"
            if is_money(kind) and one_currency(currency, shown.unit.currency) is None:
                problem = f"{says}, and the column is also in {currency}. No amount is converted."
                self.notes.append(Unread("unit", place, column.header, problem, "Give all in one currency."))
            elif (shown.unknown or (shown.remark and not shown.is_stated)) and not is_own_unit(shown, kind):
                problem = f"{says}, which is not understood, so it changes no value."
                self.notes.append(Unread("unit", place, column.header, problem, "Use a usual unit there, or none."))
            elif shown.is_stated and not is_money(kind):
                if header.is_stated and header.unit.written("1") != shown.unit.written("1"):
                    self.notes.append(f"{place}: {says}, unlike its header. Such cells are read as they are shown.")
                else:
                    self.notes.append(Understood(f"{place}: {says}, so such cells are read in that unit."))
            currency = currency or shown.unit.currency

    def with_units(self, column: Column, cells: list[str], currencies: list[str] | None) -> list[str]:
        kind = self.kinds[column.key]
        if kind == "time":
            self.note_short_clock(column, cells)
        self.note_formats(column, cells)
        quantities = []
        for row, cell in enumerate(cells):
            unit = unit_of(cell, kind, column.unit)
            quantity = with_unit(cell, kind, unit)
            if currencies is not None:
                quantity = with_currency(quantity, currencies[row], unit.unit)
            quantities.append(quantity)
        return quantities


def read_cells(
    rows: Sequence[Row], columns: Sequence[Column], kinds: Mapping[str, Kind], file: str, notes: list[str], others: bool
) -> Cells:
    """The columns in `kinds` and, if asked for, the `others`."""
    reader = _CellReader(file, [line for line, _ in rows], kinds, notes)
    texts = {}
    currencies = {}
    for index, (key, _, _) in enumerate(columns):
        if key in kinds:
            texts[key] = [tidied(cells[index], kinds[key]) for _, cells in rows]
            reader.refuse_formulas(texts[key])
        elif key and others:
            texts[key] = [tidied(cells[index], "number") for _, cells in rows]
        if is_money(kinds.get(key, "")):
            amounts = [_off_currency(cell) for cell in texts[key]]
            texts[key] = [amount for amount, _ in amounts]
            currencies[key] = [currency for _, currency in amounts]

    # The other columns may hold anything, so they must not sway the decimal mark of those that are read.
    numeric = [column for column in columns if kinds.get(column.key, "text") != "text"]
    texts |= reader.settle_marks({column.key: texts[column.key] for column in numeric})
    texts |= reader.settle_marks({key: cells for key, cells in texts.items() if key not in kinds})
    for column in numeric:
        texts[column.key] = reader.with_units(column, texts[column.key], currencies.get(column.key))
    return Cells(reader.lines, texts)
