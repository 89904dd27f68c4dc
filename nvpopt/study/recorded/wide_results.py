"""Pass and fail in a table with a row for each test, and a column for each version."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from itertools import chain
from operator import itemgetter

from ..account import Unread
from ..errors import InputError, Place, shown
from ..files.cells import unsaved_error
from ..files.tables import Table
from ..files.text import Row, Unsaved, clean, column_key, is_data
from .headers import LONG_HINT, TEST_COLUMNS
from .verdicts import MISSING, WORDS, Codes, count_in

_SIDE_COLUMN = re.compile(
    r"(notes?|comments?|remarks?|description|reason|details?|message|(overall|expected|final|combined|majority|voted?|"
    r"voter|consensus|total)(_(result|outcome|verdict|status|vote))?|verdict|result|status|outcome|summary|all|any)\W*"
)
_EMPTY, _NO_RESULTS, _BY_HEADER = "is empty", "has no results", "is not taken for a version"
_ROWS_REMEMBERED = 20_000


def lacks_results(cells: list[str], codes: Codes) -> bool:
    """Most of what the cells say is no pass or fail."""
    said = [cell for cell in cells if not codes.knows(cell) or WORDS.get(clean(cell).lower()) != MISSING]
    strays = sum(not codes.knows(cell) for cell in said)
    if 2 * strays > len(said):
        return True
    if len(said) < 2 or not all(cell.strip().isdigit() for cell in said):
        return False
    # One stray number among zeros and ones is a slip, to be reported at its line. More of them are labels.
    all_differ = len(set(said)) == len(said)
    return strays > 1 or (strays == 1 and all_differ)


def _why_no_version(header: str, cells: list[str], codes: Codes) -> str | None:
    """Why a column is none of a version, going by its header and its first cells."""
    is_side_column = bool(_SIDE_COLUMN.fullmatch(column_key(header)))
    if isinstance(cells[0], Unsaved) and not is_side_column:
        return None  # it stays, to be refused at its line
    if not any(map(str.strip, cells)):
        return _EMPTY
    if lacks_results(cells, codes):
        return _NO_RESULTS
    return _BY_HEADER if is_side_column else None


def _ignored_note(place: Place, header: str, reason: str, cells: list[str]) -> str:
    problem = f"the column '{header}' {reason}, so it is ignored."
    holds_data = all(is_data(cell) for cell in cells if cell.strip())
    if reason == _EMPTY or not holds_data:
        return f"{place}: {problem}"
    return Unread("column", place, header, problem, "Name it in the versions table, or list it under 'ignore'.")


def _version_columns(table: Table, head: list[Row], codes: Codes, declared: Collection[str]) -> list[int]:
    """A column that the versions table names is a version in any case."""
    candidates = [index for index, key in enumerate(table.keys) if key not in ("", "count", *TEST_COLUMNS)]
    first_cells = {index: [cells[index] for _, cells in head] for index in candidates}
    reasons = {}
    for index in candidates:
        header = table.columns[index].header
        reason = None if header in declared else _why_no_version(header, first_cells[index], codes)
        if reason:
            reasons[index] = reason

    # If nothing else is left, a column such as Result is the version. Failing that, all stay, for a precise error.
    if len(reasons) == len(candidates):
        reasons = {index: reason for index, reason in reasons.items() if reason != _BY_HEADER}
    if len(reasons) == len(candidates):
        return candidates
    for index, reason in reasons.items():
        table.notes.append(_ignored_note(table.place(), table.columns[index].header, reason, first_cells[index]))
    return [index for index in candidates if index not in reasons]


def _refuse_long_table(table: Table, head: list[Row], results: int) -> None:
    """Two columns of labels that repeat, beside a single one of results, are the tests and the versions."""
    repeating = 0
    for index, key in enumerate(table.keys):
        labels = [cells[index] for _, cells in head]
        if index != results and key not in ("", "count") and all(labels) and 1 < len(set(labels)) <= len(labels) / 2:
            repeating += 1
    if repeating > 1:
        header = table.columns[results].header
        raise InputError(f"{table.place()}: only the column '{header}' holds results. {LONG_HINT}")


def _picker(columns: list[int]) -> Callable[[list[str]], Sequence[str]]:
    """A quick way from a row to its cells in these columns."""
    if len(columns) == 1:
        return itemgetter(slice(columns[0], columns[0] + 1))
    return itemgetter(*columns)


def _pattern(results: Sequence[str], names: list[str], codes: Codes, place: Place) -> bytes:
    try:
        return bytes(map(codes.__getitem__, results))
    except ValueError as error:
        name, cell = next((name, cell) for name, cell in zip(names, results, strict=True) if cell not in codes)
        if isinstance(cell, Unsaved):
            raise unsaved_error(cell, place) from None
        raise InputError(f"{place}: the result of {name} {error}") from None


def wide_patterns(
    table: Table, head: list[Row], codes: Codes, declared: Collection[str]
) -> tuple[list[str], Counter[bytes]]:
    """The versions, and on how many tests each pattern of their codes was seen."""
    columns = _version_columns(table, head, codes, declared)
    names = [table.columns[index].header for index in columns]
    if not names or len(set(names)) < len(names):
        raise InputError(f"{table.place()}: the header must name each version once.")
    if len(columns) == 1:
        _refuse_long_table(table, head, columns[0])

    weight = table.keys.index("count") if "count" in table.keys else None
    labels = [index for index, key in enumerate(table.keys) if key in TEST_COLUMNS]
    results_of = _picker(columns)
    label_of = itemgetter(*labels) if labels else None
    patterns: Counter[bytes] = Counter()
    tests_seen: set[object] = set()
    known: dict[str, bytes] = {}  # most rows repeat an earlier one
    for line, cells in chain(head, table.rows):
        results = results_of(cells)
        text = "\0".join(results)
        pattern = known.get(text)
        if pattern is None:
            pattern = _pattern(results, names, codes, table.place(line))
            if len(known) < _ROWS_REMEMBERED:
                known[text] = pattern
        if label_of:
            label = label_of(cells)
            if label in tests_seen:
                advice = LONG_HINT if len(names) == 1 else "Name each test once."
                raise InputError(f"{table.place(line)}: the test '{shown(cells[labels[0]])}' is repeated. {advice}")
            tests_seen.add(label)
        patterns[pattern] += 1 if weight is None else count_in(cells[weight], f"{table.place(line)}: count")
    return names, patterns
