"""Recorded test results, from a wide table, a long one, or JUnit XML files. Equal rows are merged."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from ...evaluators.base import Array, pieces
from .. import values
from ..errors import InputError, Place, shown
from ..files.cells import tidied, unsaved_error, with_decimal_points
from ..files.folders import common_home
from ..files.headers import Layout, name_columns
from ..files.junit import junit_results, reports
from ..files.tables import Table
from ..files.text import NO_VALUE, Row, Unsaved, clean, column_key

PASS, FAIL, MISSING = 0, 1, 2
_WORDS = {
    **dict.fromkeys(("pass", "passed", "ok", "success", "p"), PASS),
    **dict.fromkeys(("fail", "failed", "failure", "error", "timeout", "crash", "f"), FAIL),
    **dict.fromkeys(("", "skip", "skipped", "none", "not run", *NO_VALUE), MISSING),
}
_BINARY = {"0": "0", "0.0": "0", "false": "0", "1": "1", "1.0": "1", "true": "1"}
_TEST_COLUMNS = ("test", "test_id", "test_name", "test_case", "testcase", "case", "id", "name")
OUTCOMES = Layout(
    "outcomes",
    dict.fromkeys((*_TEST_COLUMNS, "count", "version", "result"), "text"),
    log=True,
    streams=True,
)
_LONG_SYNONYMS = {
    "test": "scenario,input,item,test #,test no,test number,case id,sample",
    "version": "implementation,impl,variant,program,model,system,replica,team,build",
    "result": "status,outcome,verdict,test result,test status,passed",
}
LIKE_THE_TRUTH = re.compile(
    r"((ground|true|gold|correct|right|expected)_)?(truth|label|target)s?|gold|reference|y_true|(true|gold|correct|right|expected)_answer"
)
_SIDE_COLUMN = re.compile(
    r"(notes?|comments?|remarks?|description|reason|details?|message|(overall|expected|final|combined|majority|voted?|"
    r"voter|consensus|total)(_(result|outcome|verdict|status|vote))?|verdict|result|status|outcome|summary|all|any)\W*"
)


@dataclass(frozen=True, eq=False)
class Outcomes:
    """`failed` is patterns × versions, and `counts` says on how many tests each pattern was seen."""

    versions: tuple[str, ...]
    failed: Array
    counts: Array
    source: str
    notes: tuple[str, ...] = ()
    answers: Array | None = None
    """Patterns × versions, as `evaluators.plurality` codes them, if the answers themselves were recorded."""
    truth: str = ""
    """The header of the right answers."""

    def together(self) -> Array:
        """Versions × versions: on how many tests both failed."""
        result = np.zeros((len(self.versions),) * 2)
        for rows in pieces(len(self.counts), 2**22 // len(self.versions)):
            result += (self.failed[rows].T * self.counts[rows].astype(float)) @ self.failed[rows]
        return result

    def rows(self) -> Iterator[list[str]]:
        """The wide table, header first. Of answers it keeps which are right, and which are alike."""
        if self.answers is not None:
            words = ["right", "", *(f"wrong {number}" for number in range(1, len(self.versions) + 1))]
            yield ["count", self.truth, *self.versions]
            for count, pattern in zip(self.counts.tolist(), self.answers, strict=True):
                yield [str(count), "right", *map(words.__getitem__, pattern.tolist())]
            return
        yield ["count", *self.versions]
        for count, pattern in zip(self.counts.tolist(), self.failed.tolist(), strict=True):
            yield [str(count), *("fail" if failed else "pass" for failed in pattern)]


class Codes(dict[str, int]):
    """The meaning of each spelling of a cell, worked out once."""

    def __init__(self, failed: object) -> None:
        self.failed = None if failed is None else _BINARY.get(str(failed).lower(), str(failed).lower())

    def knows(self, cell: str) -> bool:
        word = clean(cell).lower()
        return word in _WORDS or word in _BINARY or word == self.failed

    def __missing__(self, cell: str) -> int:
        word = clean(cell).lower()
        if _BINARY.get(word, word) == self.failed:
            code = FAIL
        elif word in _BINARY:
            if self.failed not in ("0", "1"):
                raise ValueError(
                    f"is {cell}, which could mean a pass or a failure. Say which: "
                    "'outcomes: {file: …, failed: 1}' in a study, or --failed 1 with fit. The file may be a DataFrame, "
                    "and 'failed' True or False."
                )
            code = PASS
        elif word in _WORDS:
            code = _WORDS[word]
        else:
            raise ValueError(f"is '{shown(cell)}'. Write pass or fail.")
        self[cell] = code
        return code


def count_in(cell: str, what: str, most: int = 10**15) -> int:
    """A number of tests. It is whole, so 4,440 can only be in thousands, while 4,000 could be 4."""
    (number,) = with_decimal_points([[tidied(cell, "number")]])[0]
    if isinstance(number, values.Ambiguous) and not number.endswith("000"):
        number = number.replace(",", "").replace(".", "")
    try:
        return values.whole(number, 0, most)
    except ValueError as error:
        raise InputError(f"{what} {error}") from None


def _why_no_version(header: str, cells: list[str], codes: Codes) -> str | None:
    """Why a column of a wide table is none of a version, judging by its header and its first cells."""
    said = [cell for cell in cells if not codes.knows(cell) or _WORDS.get(clean(cell).lower()) != MISSING]
    results = [cell for cell in said if codes.knows(cell)]
    if not any(map(str.strip, cells)):
        return "is empty"
    # One stray number among zeros and ones is a slip, to be reported at its line. More of them are labels.
    strays = len(said) - len(results)
    numbered = (
        len(said) > 1
        and all(cell.strip().isdigit() for cell in said)
        and (strays > 1 or (strays > 0 and len(set(said)) == len(said)))
    )
    if 2 * len(results) < len(said) or numbered:
        return "has no results"
    return "is not taken for a version" if _SIDE_COLUMN.fullmatch(column_key(header)) else None


def _version_columns(table: Table, head: list[Row], codes: Codes, versions: Collection[str]) -> list[int]:
    """A column that the versions table names is a version in any case."""
    columns = [i for i, key in enumerate(table.keys) if key and key != "count" and key not in _TEST_COLUMNS]
    reasons = {
        i: reason
        for i in columns
        if table.columns[i].header not in versions
        and not any(isinstance(cells[i], Unsaved) for _, cells in head[:1] if not _SIDE_COLUMN.fullmatch(table.keys[i]))
        and (reason := _why_no_version(table.columns[i].header, [cells[i] for _, cells in head], codes))
    }
    if len(reasons) == len(columns):
        reasons = {i: reason for i, reason in reasons.items() if "version" not in reason}
    if len(reasons) == len(columns):
        return columns
    table.notes += [
        f"{table.place()}: the column '{table.columns[i].header}' {why}, so it is ignored."
        for i, why in reasons.items()
    ]
    return [i for i in columns if i not in reasons]


_LONG_HINT = (
    "If each row holds one version's result, name the columns test, version and result: with --column, or with "
    "{file: …, columns: {version: HEADER}}."
)


def _wide(table: Table, head: list[Row], codes: Codes, versions: Collection[str]) -> tuple[list[str], Counter[bytes]]:
    keys, columns = table.keys, _version_columns(table, head, codes, versions)
    names = [table.columns[i].header for i in columns]
    if not names or len(set(names)) < len(names):
        raise InputError(f"{table.place()}: the header must name each version once.")
    beside = [
        [cells[i] for _, cells in head] for i, key in enumerate(keys) if i not in columns and key not in ("", "count")
    ]
    if len(names) == 1 and sum(all(cells) and 1 < len(set(cells)) <= len(cells) / 2 for cells in beside) > 1:
        raise InputError(f"{table.place()}: only the column '{names[0]}' holds results. {_LONG_HINT}")
    pick = itemgetter(*columns) if len(columns) > 1 else lambda cells: (cells[columns[0]],)
    weight = keys.index("count") if "count" in keys else None
    labels = [i for i, key in enumerate(keys) if key in _TEST_COLUMNS]
    patterns: Counter[bytes] = Counter()
    seen: set[object] = set()
    meaning, label_of = codes.__getitem__, itemgetter(*labels) if labels else None
    known: dict[str, bytes] = {}  # most rows repeat an earlier one
    for line, cells in chain(head, table.rows):
        try:
            if (pattern := known.get(text := "\0".join(results := pick(cells)))) is None:
                pattern = bytes(map(meaning, results))
                if len(known) < 20_000:
                    known[text] = pattern
        except ValueError as error:
            name, cell = next(pair for pair in zip(names, pick(cells), strict=True) if pair[1] not in codes)
            if isinstance(cell, Unsaved):
                raise unsaved_error(cell, table.place(line)) from None
            raise InputError(f"{table.place(line)}: the result of {name} {error}") from None
        if label_of:
            if (label := label_of(cells)) in seen:
                advice = _LONG_HINT if len(names) == 1 else "Name each test once."
                raise InputError(f"{table.place(line)}: the test '{shown(cells[labels[0]])}' is repeated. {advice}")
            seen.add(label)
        patterns[pattern] += 1 if weight is None else count_in(cells[weight], f"{table.place(line)}: count")
    return names, patterns


def _long(results: Iterable[tuple[Place, str, str, int]]) -> tuple[list[str], Counter[bytes]]:
    tests: dict[str, int] = {}
    columns: dict[str, bytearray] = {}
    absent = b"\x03"
    for place, test, version, code in results:
        row, column = tests.setdefault(test, len(tests)), columns.setdefault(version, bytearray())
        if row >= len(column):
            column += absent * (row + 1 - len(column))
        if column[row] != absent[0]:
            raise InputError(f"{place}: {version} has a second result for the test '{shown(test)}'. Keep one.")
        column[row] = code
    matrix = np.array([np.frombuffer(column.ljust(len(tests), absent), dtype=np.uint8) for column in columns.values()])
    return list(columns), Counter(map(bytes, np.ascontiguousarray(np.minimum(matrix, MISSING).T)))


def _merged(names: list[str], patterns: Counter[bytes], source: str, missing: str, notes: list[str]) -> Outcomes:
    if missing not in ("drop", "fail"):
        raise InputError(f"{source}: 'missing' is {shown(missing)}. Write drop or fail.")
    codes = np.frombuffer(b"".join(patterns), dtype=np.uint8).reshape(len(patterns), len(names))
    counts = np.array(list(patterns.values()), dtype=np.int64)
    gaps = codes == MISSING
    who = ", ".join([f"{name}: {n:,}" for name, n in zip(names, counts @ gaps, strict=True) if n][:8])
    if lost := int(counts[gaps.any(axis=1)].sum()):
        rule = "Each such gap counts as a failure."
        if missing == "drop":
            rule = "They are left out for all versions; 'missing: fail' counts each gap as a failure instead."
        notes = [*notes, f"{source}: {lost:,} of {counts.sum():,} tests lack a result for some version ({who}). {rule}"]
    keep = (counts > 0) & (~gaps.any(axis=1) if missing == "drop" else True)
    if not keep.any():
        lacking = f" (results lack for {who})" if who else ""
        raise InputError(f"{source}: no test has a result for every version{lacking}. Run the same tests on all.")
    failed = codes[keep] != PASS
    packed = np.packbits(failed, axis=1)
    _, first, which = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True)
    merged = np.zeros(len(first), dtype=np.int64)
    np.add.at(merged, which, counts[keep])
    return Outcomes(tuple(names), failed[first], merged, source, tuple(dict.fromkeys(notes)))


def _long_columns(table: Table, head: list[Row], codes: Codes) -> tuple[list[int], int, int] | None:
    """Where a long table has its tests, versions and results. Other words for those count only if the cells agree."""
    keys, notes = table.keys, list[str]()
    if not {"version", "result"} <= set(keys) or not set(_TEST_COLUMNS) & set(keys):
        layout = replace(table.layout, synonyms=_LONG_SYNONYMS, either=[_TEST_COLUMNS])
        with suppress(InputError):
            keys = [
                column.key for column in name_columns([c.header for c in table.columns], layout, table.place(), notes)
            ]
    if not {"version", "result"} <= set(keys):
        return None
    version, result = keys.index("version"), keys.index("result")
    if notes and not all(cells[version].strip() and not codes.knows(cells[version]) for _, cells in head):
        return None
    tests = [keys.index(key) for key in _TEST_COLUMNS if key in keys]
    if not tests or "count" in keys:
        raise InputError(f"{table.place()}: a long table has a column for the test, and no count. {_LONG_HINT}")
    table.notes += notes
    return tests, version, result


def _answers_hint(table: Table, head: list[Row], codes: Codes, error: InputError) -> InputError:
    """A table that cannot be read as results may hold answers."""
    named = [(i, column) for i, column in enumerate(table.columns) if column.key not in ("", "count", *_TEST_COLUMNS)]
    others = [i for i, _ in named if _why_no_version("", [cells[i] for _, cells in head], codes) == "has no results"]
    truth = next((column.header for _, column in named if LIKE_THE_TRUTH.fullmatch(column.key)), None)
    remedy = f"name the column of right answers: 'outcomes: {{file: …, truth: {truth or 'COLUMN'}}}'."
    if len(others) == len(named) > 1 or (truth and len(others) > max(1, len(named) / 2) and "result" not in table.keys):
        return InputError(f"{table.place()}: the cells are not pass or fail. If they are answers, {remedy}")
    return InputError(f"{error} If the cells are answers, {remedy}") if truth and "could mean" in str(error) else error


def from_table(table: Table, failed: object, missing: str, versions: Collection[str] = ()) -> Outcomes:
    """Outcomes from a table that is wide, or long with the columns test, version and result."""
    head, codes = list(islice(table.rows, 1000)), Codes(failed)
    try:
        return _results(table, head, codes, missing, versions)
    except InputError as error:
        raise _answers_hint(table, head, codes, error) from None


def _results(table: Table, head: list[Row], codes: Codes, missing: str, versions: Collection[str]) -> Outcomes:
    if (found := _long_columns(table, head, codes)) is None:
        return _merged(*_wide(table, head, codes, versions), table.file, missing, table.notes)
    (test, *_), version, result = found

    def results() -> Iterator[tuple[Place, str, str, int]]:
        for line, cells in chain(head, table.rows):
            if not cells[test].strip() or not cells[version].strip():
                raise InputError(f"{table.place(line)}: the test or the version is empty. Fill it in.")
            try:
                yield table.place(line), clean(cells[test]), clean(cells[version]), codes[cells[result]]
            except ValueError as error:
                raise InputError(f"{table.place(line)}: the result {error}") from None

    return _merged(*_long(results()), table.file, missing, table.notes)


def is_junit(folder: Path, file: object) -> bool:
    return isinstance(file, str) and (file.lower().endswith(".xml") or os.path.isdir(folder / file))


def from_junit(folder: Path, source: Any, missing: str) -> Outcomes:
    """From JUnit reports: a folder, a pattern such as `reports/*.xml`, or such a thing for each version."""
    notes: list[str] = []
    files = reports(folder, source, notes)
    home = common_home([paths[0].parent for paths in files.values()])
    results = (
        (Place(home), test, version, _WORDS[word])
        for version, own in junit_results(files, notes).items()
        for test, word in own.items()
    )
    return _merged(*_long(results), home, missing, notes)
