"""Part of stage 2: rows that sum up the table, such as totals and means, and are no data.

A label alone does not show one, since a version may be called Max and a test sum. Its cells must also be what the rows
above give, or be of another kind than theirs.
"""

from __future__ import annotations

import re
import statistics
from collections.abc import Callable, Sequence
from decimal import Decimal

from ..errors import InputError, shown
from .cells import with_decimal_points
from .money import split_currency
from .text import VERDICTS, Row, Unsaved, clean, filled, is_data

_PLAINLY = r"(grand |sub-?)?totals?|sum|summe|gesamt|average"
_LABEL = re.compile(
    rf"(Σ|{_PLAINLY}|mean|avg|median|min(imum)?|max(imum)?|st(an)?d(ard)?\.? ?dev(iation)?|count|n|mt[bt][fr]|overall|"
    r"mittelwert|durchschnitt|moyenne|(number of |no\. of |# ?)?(failures|fail(s|ed)|pass(es|ed)|tests)|"
    r"(pass|fail(ure)?) ?(rate|count|%)|% ?(pass|fail)(ed)?)(\W+[\w ()/%]{1,30})?\W*",
    re.IGNORECASE,
)
_FORMULA = re.compile(
    r"=.*\b(SUM|SUBTOTAL|AVERAGE|MEDIAN|MIN|MAX|COUNT\w*|STDEV[.\w]*)\(\$?([A-Z]+)\$?\d*:\$?\2\$?\d*\b", re.I
)
_STATISTICS: list[Callable[[list[float]], float]] = [sum, statistics.fmean, statistics.median, min, max, len]
_MOST = 12


def is_summary_label(cell: str) -> bool:
    return bool(_LABEL.fullmatch(clean(cell)[:80]))


def _numbers(cells: list[str]) -> list[tuple[float, float] | None]:
    """Each cell's plain number, with half a unit of its last digit."""
    found: list[tuple[float, float] | None] = []
    for cell in with_decimal_points([[split_currency(clean(cell))[0] for cell in cells]])[0]:
        match = re.match(r"[+-]?[\d.]*\d([eE][+-]?\d{1,2})?(?![\d:/-])", cell.replace(",", ""))
        number = Decimal(match[0]) if match and match[0].count(".") < 2 else None
        found.append(None if number is None else (float(number), 0.5 * 10.0 ** int(number.as_tuple().exponent)))
    return found


class _Columns:
    """The numbers of a table, read only where a closing row calls for it."""

    def __init__(self, rows: list[Row]) -> None:
        self.rows, self._read = rows, dict[int, list[tuple[float, float] | None]]()

    def cells(self, column: int) -> list[str]:
        return [cells[column] if column < len(cells) else "" for _, cells in self.rows]

    def agreement(self, row: int, end: int, choices: Sequence[Callable[[list[float]], float]]) -> list[bool]:
        """For each number in a row, whether it is one of these statistics of the rows before `end`."""
        found = []
        for column, cell in enumerate(self.rows[row][1]):
            if cell.strip() and is_data(cell):
                if column not in self._read:
                    self._read[column] = _numbers(self.cells(column))
                own, above = self._read[column][row], [each[0] for each in self._read[column][:end] if each]
                if own and len(above) > 1:
                    found.append(any(abs(choice(above) - own[0]) <= own[1] + 1e-9 * abs(own[0]) for choice in choices))
        return found


def _is_summary(columns: _Columns, row: int, end: int, complete: bool) -> bool:
    """Whether a row sums up those before `end`."""
    cells, above = columns.rows[row][1], [cells for _, cells in columns.rows[max(0, end - 20) : end]]
    data = [column for column, cell in enumerate(cells) if is_data(cell) or isinstance(cell, Unsaved)]
    labels = [column for column, cell in enumerate(cells) if cell.strip() and column not in data]
    labelled = bool(labels) and is_summary_label(cells[labels[0]])

    def always(column: int, test: Callable[[str], object]) -> bool:
        return all(column < len(each) and test(each[column]) for each in above)

    def worded(cell: str) -> bool:
        return cell.strip().isalpha() and cell.strip().lower() in VERDICTS

    if any(isinstance(cell, Unsaved) and _FORMULA.match(cell) for cell in cells) and (labelled or not labels):
        return True
    if not data or any(worded(cells[column]) for column in data):
        return False
    numbers = [column for column in data if re.search(r"\d", cells[column])]
    if any(
        always(column, lambda cell: worded(cell) or not re.search(r"\d", cell))
        and any(worded(each[column]) for each in above if column < len(each))
        for column in numbers
    ):
        return labelled or not labels or len(numbers) > 1  # a count below words such as pass and fail
    if labelled and (always(labels[0], is_data) or always(labels[0], lambda cell: not cell.strip()) or not complete):
        return True
    if labelled:
        agreement = columns.agreement(row, end, _STATISTICS)
        return bool(agreement) and (2 * sum(agreement) >= len(agreement) or row > end)
    lacks_label = any(
        not cell.strip() and always(column, str.strip)
        for column, cell in enumerate(cells + [""] * (len(above[-1]) - len(cells)))
    )
    if labels or not complete or end < 2:
        return False
    apart = lacks_label or columns.rows[row][0] > columns.rows[row - 1][0] + 1
    agreement = columns.agreement(row, end, _STATISTICS[: 1 + (lacks_label and row > end)])
    # With nothing to set it apart, only an exact sum of several sizeable values is no coincidence.
    beyond_chance = end > 3 and any(len(cells[column].strip()) > 2 for column in numbers)
    return bool(agreement) and all(agreement) and (apart or beyond_chance)


def without_summaries(rows: list[Row], complete: bool, name: str, notes: list[str]) -> list[Row]:
    """`rows` are a whole table or, if not `complete`, its end. Subtotals within it are left out too."""
    within = [
        row for row in rows[:-1] if len(row[1][0]) < 40 and re.match(r"\s*sub-?total\b", row[1][0], re.IGNORECASE)
    ]
    rows = [row for row in rows if row not in within] if within else rows
    columns, found = _Columns(rows), len(rows)
    for end in range(max(1, len(rows) - _MOST), len(rows)):
        if all(_is_summary(columns, row, end, complete) for row in reversed(range(end, len(rows)))):
            found = end
            break
    for line, cells in [*within, *rows[found:]]:
        label = "" if is_data(first := clean(filled(cells)[0])) else f", '{shown(first)}',"
        notes.append(f"{name}:{line}: this row{label} is a summary of the others, so it is left out.")
    line, (label, *others) = rows[found - 1][0], filled(rows[found - 1][1])
    if found > 1 and is_summary_label(label) and re.search(r"\d", "".join(others)):
        if re.fullmatch(rf"({_PLAINLY}):?", clean(label), re.IGNORECASE):
            raise InputError(f"{name}:{line}: the last row, '{clean(label)}', looks like totals. Remove or rename it.")
        notes.append(f"{name}:{line}: the row '{clean(label)}' is read as data. If it is a summary, remove it.")
    return rows[:found]
