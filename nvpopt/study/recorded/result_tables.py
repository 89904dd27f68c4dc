"""Pass and fail as `Outcomes`: from a wide table, a long one, a table for each version, or JUnit reports."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..account import Unread
from ..errors import InputError, Place, shown
from ..files.folders import common_home
from ..files.headers import name_columns
from ..files.junit import junit_results, reports
from ..files.layout import Layout
from ..files.tables import Table
from ..files.text import Row, clean
from .headers import LIKE_THE_TRUTH, LONG_HINT, PREVIEW_ROWS, TEST_COLUMNS
from .outcomes import Outcomes, merge_equal_rows
from .selection import advice_on_repeats, nothing_selected
from .verdicts import MISSING, PASS, WORDS, Codes
from .wide_results import lacks_results, wide_patterns

OUTCOMES = Layout(
    "outcomes",
    dict.fromkeys((*TEST_COLUMNS, "count", "version", "result"), "text"),
    log=True,
    streams=True,
)
_LONG_SYNONYMS = {
    "test": "scenario,input,item,test #,test no,test number,case id,sample",
    "version": "implementation,impl,variant,program,model,system,replica,team,build",
    "result": "status,outcome,verdict,test result,test status,passed",
}
_ABSENT = bytes([MISSING + 1])
"""In place of a code: the version has no row for the test."""


class _LongColumns(NamedTuple):
    test: int
    result: int
    version: int | None = None


class _LongResults:
    """Gathers results that come one at a time."""

    def __init__(self) -> None:
        self._tests: dict[str, int] = {}
        self._codes: dict[str, bytearray] = {}

    def add(self, test: str, version: str, code: int) -> bool:
        """False if the version has a result for the test already."""
        position = self._tests.setdefault(test, len(self._tests))
        codes = self._codes.setdefault(version, bytearray())
        codes += _ABSENT * (position + 1 - len(codes))
        if codes[position] != _ABSENT[0]:
            return False
        codes[position] = code
        return True

    def read(self, table: Table, rows: Iterable[Row], columns: _LongColumns, codes: Codes, version: str = "") -> None:
        """`version` is that of all rows, if no column names it."""
        first_row: list[str] = []
        for line, cells in rows:
            first_row = first_row or cells
            test = clean(cells[columns.test])
            name = version if columns.version is None else clean(cells[columns.version])
            if not test or not name:
                raise InputError(f"{table.place(line)}: the test or the version is empty. Fill it in.")
            try:
                code = codes[cells[columns.result]]
            except ValueError as error:
                raise InputError(f"{table.place(line)}: the result {error}") from None
            if not self.add(test, name, code):
                advice = advice_on_repeats(table, first_row, cells)
                raise InputError(
                    f"{table.place(line)}: {name} has a second result for the test '{shown(test)}'. {advice}"
                )

    def outcomes(self, source: str, missing: str | None, notes: list[str]) -> Outcomes:
        if not self._tests:
            raise nothing_selected(source)
        padded = [codes.ljust(len(self._tests), _ABSENT) for codes in self._codes.values()]
        by_version = np.array([np.frombuffer(codes, dtype=np.uint8) for codes in padded])
        by_test = np.ascontiguousarray(np.minimum(by_version, MISSING).T)
        return _outcomes(list(self._codes), Counter(map(bytes, by_test)), source, missing, notes)


def _gap_note(gaps: str, source: str, missing: str | None) -> str:
    """Tests that are left out are unread, unless the user has asked for that."""
    if missing == "fail":
        return f"{source}: {gaps} Each such gap counts as a failure."
    problem = f"{gaps} They are left out for all versions."
    if missing == "drop":
        return f"{source}: {problem} 'missing: fail' counts each gap as a failure instead."
    remedy = "Say so with 'missing: drop', or count each gap as a failure with 'missing: fail'."
    return Unread("row", Place(source), "tests with a gap", problem, remedy)


def _outcomes(
    names: list[str], patterns: Counter[bytes], source: str, missing: str | None, notes: list[str]
) -> Outcomes:
    """A pattern has a code for each version. `missing` is the user's rule for gaps, if there is one."""
    if missing not in (None, "drop", "fail"):
        raise InputError(f"{source}: 'missing' is {shown(missing)}. Write drop or fail.")
    codes = np.frombuffer(b"".join(patterns), dtype=np.uint8).reshape(len(patterns), len(names))
    counts = np.array(list(patterns.values()), dtype=np.int64)

    is_gap = codes == MISSING
    has_gap = is_gap.any(axis=1)
    gaps_by_version = [f"{name}: {gaps:,}" for name, gaps in zip(names, counts @ is_gap, strict=True) if gaps]
    who = ", ".join(gaps_by_version[:8])
    if who:
        gaps = f"{counts[has_gap].sum():,} of {counts.sum():,} tests lack a result for some version ({who})."
        notes = [*notes, _gap_note(gaps, source, missing)]

    kept = counts > 0
    if missing != "fail":
        kept &= ~has_gap
    if not kept.any():
        lacking = f" (results lack for {who})" if who else ""
        raise InputError(f"{source}: no test has a result for every version{lacking}. Run the same tests on all.")
    failed, totals = merge_equal_rows(codes[kept] != PASS, counts[kept])
    return Outcomes(tuple(names), failed, totals, source, tuple(dict.fromkeys(notes)))


def _long_columns(table: Table, head: list[Row], codes: Codes) -> _LongColumns | None:
    """None for a wide table. Other words for test, version and result count only if the cells agree."""
    keys = table.keys
    guesses: list[str] = []
    if not {"version", "result"} <= set(keys) or set(TEST_COLUMNS).isdisjoint(keys):
        layout = replace(table.layout, synonyms=_LONG_SYNONYMS, either=[TEST_COLUMNS])
        headers = [column.header for column in table.columns]
        with suppress(InputError):
            keys = [column.key for column in name_columns(headers, layout, table.place(), guesses)]
    if not {"version", "result"} <= set(keys):
        return None

    version = keys.index("version")
    holds_names = all(cells[version].strip() and not codes.knows(cells[version]) for _, cells in head)
    if guesses and not holds_names:
        return None
    tests = [keys.index(key) for key in TEST_COLUMNS if key in keys]
    if not tests or "count" in keys:
        raise InputError(f"{table.place()}: a long table has a column for the test, and no count. {LONG_HINT}")
    table.notes += guesses
    return _LongColumns(tests[0], keys.index("result"), version)


def _with_hint_at_answers(table: Table, head: list[Row], codes: Codes, error: InputError) -> InputError:
    """A table that cannot be read as results may hold answers."""
    named = {
        index: column for index, column in enumerate(table.columns) if column.key not in ("", "count", *TEST_COLUMNS)
    }
    without_results = sum(lacks_results([cells[index] for _, cells in head], codes) for index in named)
    truth = next((column.header for column in named.values() if LIKE_THE_TRUTH.fullmatch(column.key)), None)
    remedy = f"name the column of right answers: 'outcomes: {{file: …, truth: {truth or 'COLUMN'}}}'."

    none_has_results = without_results == len(named) > 1
    few_have_results = without_results > max(1, len(named) / 2) and "result" not in table.keys
    if none_has_results or (truth and few_have_results):
        return InputError(f"{table.place()}: the cells are not pass or fail. If they are answers, {remedy}")
    if truth and "could mean" in str(error):
        return InputError(f"{error} If the cells are answers, {remedy}")
    return error


def from_table(table: Table, failed: object, missing: str | None, declared: Collection[str] = ()) -> Outcomes:
    """From a table that is wide, or long with the columns test, version and result."""
    head = list(islice(table.rows, PREVIEW_ROWS))
    if not head:
        raise nothing_selected(table.file)
    codes = Codes(failed)
    try:
        columns = _long_columns(table, head, codes)
        if columns is None:
            names, patterns = wide_patterns(table, head, codes, declared)
            return _outcomes(names, patterns, table.file, missing, table.notes)
        results = _LongResults()
        results.read(table, chain(head, table.rows), columns, codes)
        return results.outcomes(table.file, missing, table.notes)
    except InputError as error:
        raise _with_hint_at_answers(table, head, codes, error) from None


def from_version_tables(tables: Sequence[tuple[str, Table]], missing: str | None, notes: list[str]) -> Outcomes:
    """From tables that start with the test and its result, each with the name of its version."""
    results = _LongResults()
    for version, table in tables:
        results.read(table, table.rows, _LongColumns(test=0, result=1), Codes(None), version)
    return results.outcomes(common_home([Path(table.file) for _, table in tables]), missing, notes)


def from_junit(folder: Path, source: Any, missing: str | None) -> Outcomes:
    """From JUnit reports: a folder, a pattern such as `reports/*.xml`, or such a thing for each version."""
    notes: list[str] = []
    files = reports(folder, source, notes)
    results = _LongResults()
    for version, verdicts in junit_results(files, notes).items():
        for test, verdict in verdicts.items():
            results.add(test, version, WORDS[verdict])
    return results.outcomes(common_home([paths[0].parent for paths in files.values()]), missing, notes)
