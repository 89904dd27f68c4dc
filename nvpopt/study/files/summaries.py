"""Part of stage 2: rows that sum up the table or a group in it, such as totals and means, and are no data.

A label alone does not show one, since a version may be called Max and a test sum. Its cells must also be what the rows
above give, or be of another kind than theirs.
"""

from __future__ import annotations

import re
import statistics
from collections.abc import Callable, Sequence
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from ..account import Unread
from ..errors import InputError, Place, shown
from ..money import split_currency
from .marks import with_decimal_points
from .text import VERDICTS, Row, Unsaved, clean, filled, is_data

Statistic = Callable[[list[float]], float]

_TOTAL = r"(grand |sub[- ]?)?totals?|sum|(zwischen)?summe|gesamt"
_TOTAL_ABROAD = r"(gesamt)?ergebnis|gesamtsumme|(eind)?totaal|totale|somme|summ?a|итого|合計|合计"
_MEAN_ABROAD = r"mittelwert|durchschnitt|moyenne|promedio|média|gemiddelde|medelvärde|średnia|среднее|平均值?"
"""As spreadsheets in other languages label these rows."""
_STATISTIC_WORDS: dict[str, list[Statistic]] = {
    rf"Σ|{_TOTAL}|{_TOTAL_ABROAD}": [sum, len],
    rf"Ø|average|mean|avg|{_MEAN_ABROAD}": [statistics.fmean],
    r"median": [statistics.median],
    r"min(imum)?": [min],
    r"max(imum)?": [max],
}
_ANY_STATISTIC: list[Statistic] = [sum, statistics.fmean, statistics.median, min, max, len]
_EXTREMES = ([min], [max])
_DEVIATION = r"st(an)?d(ard)?\.? ?dev(iation)?"
_OTHER_WORDS = (
    rf"{_DEVIATION}|count|n|mt[bt][fr]|overall"
    r"|(number of |no\. of |# ?)?(failures|fail(s|ed)|pass(es|ed)|tests)"
    r"|(pass|fail(ure)?) ?(rate|count|%)|% ?(pass|fail)(ed)?"
)
_WORDS = "|".join([*_STATISTIC_WORDS, _OTHER_WORDS])
_LABEL = re.compile(rf"({_WORDS})(\W+[\w ()/%]{{1,30}})?\W*", re.IGNORECASE)
_BARE_LABEL = re.compile(rf"({_WORDS})\W*", re.IGNORECASE)
_BARE_DEVIATION = re.compile(_DEVIATION, re.IGNORECASE)
_HARDLY_A_NAME = re.compile(rf"({_TOTAL}|average):?", re.IGNORECASE)
_SUBTOTAL = re.compile(r"\s*sub-?total\b.{0,30}", re.IGNORECASE)
_STATISTIC_IN_A_LABEL = re.compile(rf"\b({'|'.join(_STATISTIC_WORDS)})\b", re.IGNORECASE)
_FORMULA_OVER_A_COLUMN = re.compile(
    r"=.*\b(SUM|SUBTOTAL|AVERAGE|MEDIAN|MIN|MAX|COUNT\w*|STDEV[.\w]*)\(\$?([A-Z]+)\$?\d*:\$?\2\$?\d*\b", re.IGNORECASE
)
_LEADING_NUMBER = re.compile(r"[+-]?[\d.]*\d([eE][+-]?\d{1,2})?(?![\d:/-])")
_LONGEST_LABEL = 80
_MOST_CLOSING_ROWS = 12
_ROWS_FOR_A_HABIT = 20
"""So many rows above show what kind of cell a column holds."""
_LARGEST_GROUP = 200
"""Rows. It keeps the work linear in a catalogue whose every name starts like a label."""


def is_summary_label(cell: str) -> bool:
    return bool(_LABEL.fullmatch(clean(cell)[:_LONGEST_LABEL]))


def _named_statistics(label: str) -> list[Statistic]:
    word = _STATISTIC_IN_A_LABEL.search(label[:_LONGEST_LABEL])
    for words, named in _STATISTIC_WORDS.items():
        if word and re.fullmatch(words, word[0], re.IGNORECASE):
            return named
    return []


class _Number(NamedTuple):
    value: float
    rounding: float
    """Half a unit of its last digit."""

    def is_near(self, value: float) -> bool:
        return abs(value - self.value) <= self.rounding + 1e-9 * abs(self.value)


def _number(cell: str) -> _Number | None:
    match = _LEADING_NUMBER.match(cell.replace(",", "")[:_LONGEST_LABEL])
    if not match or match[0].count(".") > 1:
        return None
    number = Decimal(match[0])
    return _Number(float(number), 0.5 * 10.0 ** int(number.as_tuple().exponent))


class _Numbers:
    """The numbers of a table. A column is read only once some row looks like a summary."""

    def __init__(self, rows: list[Row]) -> None:
        self.rows = rows
        self._columns: dict[int, list[_Number | None]] = {}

    def _column(self, column: int) -> list[_Number | None]:
        if column not in self._columns:
            texts = [split_currency(clean(_cell(cells, column)))[0] for _, cells in self.rows]
            (with_points,) = with_decimal_points([texts])
            self._columns[column] = [_number(text) for text in with_points]
        return self._columns[column]

    def agreement(self, row: int, group: Sequence[int], choices: Sequence[Statistic]) -> list[bool | None]:
        """For each number in a row, whether it is one of these statistics of the `group` of rows.

        It is None where the number agrees only by repeating what all of them have, as a further part's would too.
        """
        verdicts: list[bool | None] = []
        for column, cell in enumerate(self.rows[row][1]):
            if not cell.strip() or not is_data(cell):
                continue
            numbers = self._column(column)
            stated = numbers[row]
            values = [number.value for number in map(numbers.__getitem__, group) if number]
            if stated is None or len(values) < min(2, len(group)):
                continue
            agrees = any(stated.is_near(statistic(values)) for statistic in choices)
            repeats = min(values) == max(values) == stated.value
            verdicts.append(None if agrees and repeats else agrees)
        return verdicts


def _cell(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def _names_a_group(rows: list[Row], row: int, column: int) -> bool:
    """A neighbour has the same cell, as the rows of a module called 'Tests' do."""
    neighbours = [*rows[max(row - 1, 0) : row], *rows[row + 1 : row + 2]]
    return any(_cell(cells, column) == rows[row][1][column] for _, cells in neighbours)


def _is_verdict(cell: str) -> bool:
    return cell.strip().lower() in VERDICTS


def _has_digit(cell: str) -> bool:
    return bool(re.search(r"\d", cell))


def _numbers_bear_out(label: str, row: int, group: Sequence[int], numbers: _Numbers) -> bool:
    """Whether a row holds what its label says of the group. The likelier the label is a name, the more must agree."""
    label = clean(label)
    named = _named_statistics(label)
    is_lenient = not named or bool(_HARDLY_A_NAME.fullmatch(label))
    verdicts = numbers.agreement(row, group, _ANY_STATISTIC if is_lenient else named)
    agreeing, differing = verdicts.count(True), verdicts.count(False)
    if not agreeing and not differing:
        return bool(verdicts) and bool(_BARE_LABEL.fullmatch(label))
    if is_lenient:
        return agreeing >= differing
    if named in _EXTREMES:  # a part may well have the price of the dearest other one
        return not differing
    return agreeing > differing


class _ClosingRow:
    """A row near the end, which may sum up all the rows before `end`."""

    def __init__(self, numbers: _Numbers, row: int, end: int, complete: bool) -> None:
        self.numbers = numbers
        self.row = row
        self.end = end
        self.complete = complete
        self.cells = numbers.rows[row][1]
        self.data = [column for column, cell in enumerate(self.cells) if is_data(cell) or isinstance(cell, Unsaved)]
        self.labels = [column for column, cell in enumerate(self.cells) if cell.strip() and column not in self.data]
        self.numeric = [column for column in self.data if _has_digit(self.cells[column])]

    @cached_property
    def _rows_above(self) -> list[list[str]]:
        start = max(0, self.end - _ROWS_FOR_A_HABIT)
        return [cells for _, cells in self.numbers.rows[start : self.end]]

    def _above(self, column: int) -> list[str]:
        return [_cell(cells, column) for cells in self._rows_above]

    def is_summary(self) -> bool:
        is_labelled = bool(self.labels) and is_summary_label(self.cells[self.labels[0]])
        if is_labelled and len(self.labels) > 1 and _names_a_group(self.numbers.rows, self.row, self.labels[0]):
            return False
        has_no_name = is_labelled or not self.labels
        if has_no_name and any(isinstance(cell, Unsaved) and _FORMULA_OVER_A_COLUMN.match(cell) for cell in self.cells):
            return True
        if not self.data or any(_is_verdict(self.cells[column]) for column in self.data):
            return False
        if any(self._counts_verdicts(column) for column in self.numeric):
            return has_no_name or len(self.numeric) > 1
        if is_labelled:
            return self._label_is_borne_out()
        return not self.labels and self._is_unlabelled_sum()

    def _counts_verdicts(self, column: int) -> bool:
        """It has a number below words such as pass and fail."""
        above = self._above(column)
        return any(map(_is_verdict, above)) and not any(map(_has_digit, above))

    def _label_is_borne_out(self) -> bool:
        label, above = self.cells[self.labels[0]], self._above(self.labels[0])
        column_has_no_names = all(map(is_data, above)) or not filled(above)
        if column_has_no_names or not self.complete:
            return True
        if self.end < 2:
            return False
        if self.row > self.end:  # below another summary, it may be any statistic
            return bool(self.numbers.agreement(self.row, range(self.end), _ANY_STATISTIC))
        return _numbers_bear_out(label, self.row, range(self.end), self.numbers)

    def _is_unlabelled_sum(self) -> bool:
        if not self.complete or self.end < 2:
            return False
        width = max(len(self.cells), len(self._rows_above[-1]))
        empty = [column for column in range(width) if not _cell(self.cells, column).strip()]
        lacks_label = any(all(map(str.strip, self._above(column))) for column in empty)
        choices: list[Statistic] = [sum]
        if lacks_label and self.row > self.end:
            choices.append(statistics.fmean)
        verdicts = self.numbers.agreement(self.row, range(self.end), choices)
        rows = self.numbers.rows
        stands_apart = lacks_label or rows[self.row][0] > rows[self.row - 1][0] + 1
        # With nothing to set it apart, only an exact sum of several sizeable values is no coincidence.
        is_beyond_chance = self.end > 3 and any(len(self.cells[column].strip()) > 2 for column in self.numeric)
        return True in verdicts and False not in verdicts and (stands_apart or is_beyond_chance)


def _part_closing_rows(rows: list[Row], complete: bool) -> tuple[list[Row], dict[int, str]]:
    """The rows of data, and by its line the label of each summary below them."""
    numbers = _Numbers(rows)
    for end in range(max(1, len(rows) - _MOST_CLOSING_ROWS), len(rows)):
        closing = reversed(range(end, len(rows)))
        if all(_ClosingRow(numbers, row, end, complete).is_summary() for row in closing):
            return rows[:end], {line: clean(filled(cells)[0]) for line, cells in rows[end:]}
    return rows, {}


def _statistic_label(rows: list[Row], row: int) -> str:
    """The cell of a row that names a statistic, as in 'inlet, Mean' or 'inlet total'."""
    for column, cell in enumerate(rows[row][1]):
        if _STATISTIC_IN_A_LABEL.search(cell[:_LONGEST_LABEL]) and not _names_a_group(rows, row, column):
            return clean(cell)
    return ""


def _groups_that_end(rows: list[Row], block: list[int]) -> list[list[int]]:
    """The `block` of rows, and each shorter run at its end that shares a label, such as a module's name."""
    starts = {0}
    for column, label in enumerate(rows[block[-1]][1]):
        if label.strip() and not is_data(label):
            start = len(block) - 1
            while start and _cell(rows[block[start - 1]][1], column) == label:
                start -= 1
            if start < len(block) - 1:
                starts.add(start)
    return [block[start:] for start in sorted(starts)]


def _sums_up(label: str, row: int, group: list[int], numbers: _Numbers, follows_a_summary: bool) -> bool:
    """Among the data this takes more than at the end, since parts are called 'Pro Max' there too."""
    named = _named_statistics(label)
    verdicts = numbers.agreement(row, group, named)
    is_bare = bool(_BARE_LABEL.fullmatch(label))
    has_gaps = not all(map(str.strip, numbers.rows[row][1]))
    if named in _EXTREMES:
        enough = 1 if has_gaps or follows_a_summary else 2
        return False not in verdicts and verdicts.count(True) >= enough
    if is_bare and len(group) > 1:
        return _numbers_bear_out(label, row, group, numbers)
    if not verdicts or False in verdicts:
        return False
    return True in verdicts or is_bare or has_gaps


def _group_summaries(rows: list[Row]) -> dict[int, str]:
    """By its index, the label of each row that sums up a group of the rows just above it."""
    numbers = _Numbers(rows)
    summaries: dict[int, str] = {}
    block: list[int] = []  # the rows of data since the summaries of the group before
    for row, (_, cells) in enumerate(rows):
        follows_a_summary = row - 1 in summaries
        label = _statistic_label(rows, row)
        groups = _groups_that_end(rows, block[-_LARGEST_GROUP:]) if label and block else []
        deviations = [clean(cell) for cell in cells if follows_a_summary and _BARE_DEVIATION.fullmatch(clean(cell))]
        if any(_sums_up(label, row, group, numbers, follows_a_summary) for group in groups):
            summaries[row] = label
        elif deviations:
            summaries[row] = deviations[0]
        elif follows_a_summary:
            block = [row]
        else:
            block.append(row)
    return summaries


def _left_out(place: Place, label: str) -> Unread:
    if is_data(label):
        return Unread("row", place, label, "this row is a summary of the others, so it is left out.", "Remove it.")
    problem = f"this row, '{shown(label)}', is a summary of the others, so it is left out."
    return Unread("row", place, label, problem, "Remove it, or list it under 'ignore'. If it is data, rename it.")


def _doubts(rows: list[Row], file: str, has_groups: bool) -> list[str]:
    """The notes on rows that are kept, though they are called like a summary."""
    doubtful = {}
    if has_groups:
        labels = {rows[row][0]: _statistic_label(rows, row) for row in range(1, len(rows))}
        doubtful = {line: label for line, label in labels.items() if _BARE_LABEL.fullmatch(label)}
    line, cells = rows[-1]
    label, *others = map(clean, filled(cells))
    if len(rows) > 1 and is_summary_label(label) and any(map(_has_digit, others)):
        if _HARDLY_A_NAME.fullmatch(label):
            raise InputError(f"{file}:{line}: the last row, '{label}', looks like totals. Remove or rename it.")
        doubtful[line] = label
    first_lines = {label: line for line, label in reversed(doubtful.items())}
    return [
        f"{file}:{line}: the row '{label}' is read as data. If it is a summary, remove it."
        for label, line in reversed(first_lines.items())
    ]


def without_summaries(rows: list[Row], complete: bool, file: str, notes: list[str], has_groups: bool) -> list[Row]:
    """`rows` are a whole table or, if not `complete`, its end.

    A catalogue `has_groups`. In a log the 0s and 1s of a test called 'sum' would too often be those of the rows above.
    """
    subtotals = {line: clean(cells[0]) for line, cells in rows[:-1] if _SUBTOTAL.fullmatch(cells[0])}
    rows = [row for row in rows if row[0] not in subtotals]
    rows, closing = _part_closing_rows(rows, complete)
    labels = subtotals | closing
    groups = _group_summaries(rows) if has_groups else {}
    if groups:
        labels |= {rows[row][0]: label for row, label in groups.items()}
        # A grand total is the sum of the rows above only once those of the groups are gone.
        rows, closing = _part_closing_rows([row for row in rows if row[0] not in labels], complete)
        labels |= closing
    notes += [_left_out(Place(file, line), label) for line, label in sorted(labels.items())]
    notes += _doubts(rows, file, has_groups)
    return rows
