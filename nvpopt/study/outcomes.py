"""Recorded test results, from a wide table, a long one, or JUnit XML files. Equal rows are merged."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from ..evaluators.base import Array, pieces
from . import values
from .errors import InputError, Place, shown
from .files.junit import junit_results, reports
from .files.tables import Table, clean, column_key, read_table, with_decimal_points

PASS, FAIL, MISSING = 0, 1, 2
_WORDS = {
    **dict.fromkeys(("pass", "passed", "ok", "success", "p"), PASS),
    **dict.fromkeys(("fail", "failed", "failure", "error", "timeout", "crash", "f"), FAIL),
    **dict.fromkeys(("", "skip", "skipped", "na", "n/a", "-", "none", "not run"), MISSING),
}
_BINARY = {"0": "0", "0.0": "0", "false": "0", "1": "1", "1.0": "1", "true": "1"}
_TEST_COLUMNS = ("test", "test_id", "test_name", "test_case", "testcase", "case", "id", "name")
KNOWN_COLUMNS = (*_TEST_COLUMNS, "count", "version", "result")


@dataclass(frozen=True, eq=False)
class Outcomes:
    """`failed` is patterns × versions, and `counts` says on how many tests each pattern was seen."""

    versions: tuple[str, ...]
    failed: Array
    counts: Array
    source: str
    notes: tuple[str, ...] = ()

    @classmethod
    def from_rows(cls, options: dict[str, Any], place: Place) -> Outcomes:
        """From a mapping with `rows`, a list of mappings, and perhaps `failed` and `missing`."""
        rows = options["rows"]
        if not isinstance(rows, list) or not rows or not all(isinstance(row, dict) for row in rows):
            raise InputError(f"{place}: the rows must be mappings, such as {{A: pass, B: fail, count: 3}}.")
        return from_table(Table.of_rows(rows, place.file), options.get("failed"), options.get("missing", "drop"), [])

    def together(self) -> Array:
        """Versions × versions: on how many tests both failed."""
        result = np.zeros((len(self.versions),) * 2)
        for rows in pieces(len(self.counts), 2**22 // len(self.versions)):
            result += (self.failed[rows].T * self.counts[rows].astype(float)) @ self.failed[rows]
        return result

    def rows(self) -> Iterator[list[str]]:
        """The wide table, header first."""
        yield ["count", *self.versions]
        for count, pattern in zip(self.counts.tolist(), self.failed.tolist(), strict=True):
            yield [str(count), *("fail" if failed else "pass" for failed in pattern)]


class Codes(dict[str, int]):
    """The meaning of each spelling of a cell, worked out once."""

    def __init__(self, failed: object) -> None:
        self.failed = None if failed is None else _BINARY.get(str(failed).lower(), str(failed).lower())

    def __missing__(self, cell: str) -> int:
        word = clean(cell).lower()
        if _BINARY.get(word, word) == self.failed:
            code = FAIL
        elif word in _BINARY:
            if self.failed not in ("0", "1"):
                raise ValueError(
                    f"is {cell}, which could mean a pass or a failure. Say which: "
                    "'outcomes: {file: …, failed: 1}' in a study, or --failed 1 with fit."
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
    (number,) = with_decimal_points([[clean(cell)]], semicolons=True)[0]
    if isinstance(number, values.Ambiguous) and not number.endswith("000"):
        number = number.replace(",", "").replace(".", "")
    try:
        return values.whole(number, 0, most)
    except ValueError as error:
        raise InputError(f"{what} {error}") from None


def _remarks(cells: Iterable[str], codes: Codes) -> bool:
    """Whether these cells hold text, and no result at all."""
    words = {clean(cell).lower() for cell in cells} - {word for word, code in _WORDS.items() if code == MISSING}
    return bool(words) and not words & {*_WORDS, *_BINARY, codes.failed}


def _wide(table: Table, keys: list[str], codes: Codes, notes: list[str]) -> tuple[list[str], Counter[bytes]]:
    columns = [i for i, key in enumerate(keys) if key and key != "count" and key not in _TEST_COLUMNS]
    head = list(islice(table.rows, 1000))
    if len(remarks := [i for i in columns if _remarks((cells[i] for _, cells in head), codes)]) < len(columns):
        notes += [f"{table.place()}: the column '{table.header[i]}' has no results, so it is ignored." for i in remarks]
        columns = [i for i in columns if i not in remarks]
    names = [table.header[i] for i in columns]
    if not names or len(set(names)) < len(names):
        raise InputError(f"{table.place()}: the header must name each version once.")
    pick = itemgetter(*columns) if len(columns) > 1 else lambda cells: (cells[columns[0]],)
    weight = keys.index("count") if "count" in keys else None
    labels = [i for i, key in enumerate(keys) if key in _TEST_COLUMNS]
    patterns: Counter[bytes] = Counter()
    seen: set[tuple[str, ...]] = set()
    meaning = codes.__getitem__
    for line, cells in chain(head, table.rows):
        try:
            pattern = bytes(map(meaning, pick(cells)))
        except ValueError as error:
            name = next(name for name, cell in zip(names, pick(cells), strict=True) if cell not in codes)
            raise InputError(f"{table.place(line)}: the result of {name} {error}") from None
        if labels:
            if (label := tuple(cells[i] for i in labels)) in seen:
                raise InputError(f"{table.place(line)}: the test '{shown(label[0])}' is repeated. Name each test once.")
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
    return Outcomes(tuple(names), failed[first], merged, source, tuple(notes))


def from_table(table: Table, failed: object, missing: str, notes: list[str]) -> Outcomes:
    """Outcomes from a table that is wide, or long with the columns test, version and result."""
    keys, codes = [column_key(name) for name in table.header], Codes(failed)
    if not {"version", "result"} <= set(keys):
        return _merged(*_wide(table, keys, codes, notes), table.file, missing, notes)
    test = next((keys.index(key) for key in _TEST_COLUMNS if key in keys), None)
    if test is None or "count" in set(table.keys()):
        raise InputError(f"{table.place()}: a long table has the columns test, version and result, and no count.")
    version, result = keys.index("version"), keys.index("result")

    def results() -> Iterator[tuple[Place, str, str, int]]:
        for line, cells in table.rows:
            if not cells[test].strip() or not cells[version].strip():
                raise InputError(f"{table.place(line)}: the test or the version is empty. Fill it in.")
            try:
                yield table.place(line), clean(cells[test]), clean(cells[version]), codes[cells[result]]
            except ValueError as error:
                raise InputError(f"{table.place(line)}: the result {error}") from None

    return _merged(*_long(results()), table.file, missing, notes)


def is_junit(folder: Path, file: str) -> bool:
    return file.lower().endswith(".xml") or (folder / file).is_dir()


def read_outcomes(
    folder: Path, file: str = "", junit: Any = None, failed: object = None, missing: str = "drop", **options: Any
) -> Outcomes:
    """Read a table, or JUnit reports: a folder, a pattern such as `reports/*.xml`, or a file for each version."""
    if junit is not None or is_junit(folder, file):
        files = reports(folder, file if junit is None else junit)
        results = (
            (place, test, name, _WORDS[word])
            for name, path in files.items()
            for place, test, word in junit_results(path)
        )
        return _merged(*_long(results), str(next(iter(files.values())).parent), missing, [])
    notes: list[str] = []
    table = read_table(folder / file, KNOWN_COLUMNS, notes, log=True, role="outcomes", **options)
    return from_table(table, failed, missing, notes)
