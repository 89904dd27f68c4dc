"""The one table reader: CSV, TSV and xlsx as people save them. Rows stream, so a log may be large."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any, TextIO

from .. import limits
from ..errors import InputError, Place, closest
from ..values import Ambiguous
from .decode import first_bytes, open_text
from .workbook import sheet_rows

Row = tuple[int, list[str]]
"""A line number and the cells on that line."""

_PREVIEW = 60
_DELIMITERS = ",;\t|"
_TOTALS = r"((grand )?totals?|sum|summe|gesamt|average):?"


def column_key(header: str) -> str:
    """'Hazard Rate', 'hazard-rate' and 'hazardRate' all name hazard_rate."""
    return re.sub(r"[\s_-]+", "_", re.sub(r"(?<=[a-z])(?=[A-Z])", "_", clean(header))).lower()


def clean(cell: str) -> str:
    """A cell without stray spaces or invisible marks, and with each accent in one spelling."""
    cell = cell.strip()
    return (
        cell if cell.isascii() else unicodedata.normalize("NFC", re.sub("[\ufeff\u200b\u200e\u200f]", "", cell)).strip()
    )


def case_twins(names: Iterable[str]) -> Iterator[str]:
    """A sentence for each name that may be another one, typed in a different case."""
    first: dict[str, str] = {}
    for name in dict.fromkeys(names):
        if first.setdefault(name.casefold(), name) != name:
            yield f"'{first[name.casefold()]}' and '{name}' are taken as two names. If they are one, spell them alike."


@dataclass
class Table:
    """A header and the rows below it. Empty rows and a column of row numbers are left out."""

    file: str
    line: int
    header: list[str]
    rows: Iterator[Row]
    semicolons: bool = False

    @classmethod
    def of_rows(cls, rows: list[dict[str, Any]], file: str) -> Table:
        """From mappings. The rows count from 1."""
        header = list(dict.fromkeys(key for row in rows for key in row))
        cells = (["" if row.get(key) is None else str(row[key]) for key in header] for row in rows)
        return cls(file, 0, header, enumerate(cells, 1))

    def place(self, line: int | None = None) -> Place:
        return Place(self.file, self.line if line is None else line)

    def keys(self) -> list[str]:
        """The header as column keys. A column with no header has an empty key."""
        keys = [column_key(name) for name in self.header]
        if repeated := sorted({key for key in keys if key and keys.count(key) > 1}):
            raise InputError(*(f"{self.place()}: the column '{key}' appears twice. Keep one." for key in repeated))
        return keys


def misspelling(column: str, absent: Iterable[str]) -> str | None:
    """The known but absent column that `column` seems to be meant for, such as cost for 'Costs' or 'cost (EUR)'."""
    absent = list(absent)
    bare = re.sub(r"_*[(\[].*", "", column)
    return closest(bare, absent, 0.8) or next((key for key in absent if sorted(key) == sorted(bare)), None)


def _header_index(rows: list[Row], known: Collection[str]) -> tuple[int, int]:
    """Which row is the header, below any title, and how many known columns it names."""
    matches = [len({column_key(cell) for cell in cells if len(cell) < 80} & set(known)) for _, cells in rows]
    filled = [sum(bool(cell.strip()) for cell in cells) for _, cells in rows]
    if max(matches):
        return max(range(len(rows)), key=lambda i: (matches[i], filled[i] > 1, -i)), max(matches)
    usual = max(filled[-10:], key=filled[-10:].count)
    return next(i for i, count in enumerate(filled) if count >= max(min(usual, 2), usual - 1)), 0


def _lines(file: TextIO, name: str) -> Iterator[str]:
    with file:
        while line := file.readline(limits.LINE_CHARACTERS):
            if len(line) >= limits.LINE_CHARACTERS:
                raise InputError(f"{name}: a line has more than {limits.LINE_CHARACTERS:,} characters. Is it a table?")
            yield line


def _split(lines: Iterable[str], delimiter: str, name: str, skipped: int = 0) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            if reader.line_num > start and "".join(cells).count("\n") >= reader.line_num - start + 1:
                raise csv.Error("a quote is never closed")
            if cells and (cells[0].strip() or "".join(cells).strip()):
                yield start + skipped, cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}:{start + skipped}: this row cannot be read: {error}. Check its quotes.") from None


def _text_rows(path: Path, file: TextIO, known: Collection[str]) -> tuple[Iterator[Row], str]:
    lines = _lines(file, str(path))
    head = list(islice(lines, _PREVIEW))
    if head and (stated := re.fullmatch(r'"?sep=([^\r\n"])"?[,;\t]*\s*', head[0], re.IGNORECASE)):
        return _split(chain(head[1:], lines), stated[1], str(path), skipped=1), stated[1]

    def merit(delimiter: str) -> tuple[int, bool, int]:
        try:
            rows = list(_split(head, delimiter, ""))
        except InputError:
            rows = list(_split([line.replace('"', "") for line in head], delimiter, str(path)))
        if not rows:
            return 0, False, 0
        index, matches = _header_index(rows, known)
        width = len(rows[index][1])
        return matches, (width > 1 or matches > 0) and all(len(cells) == width for _, cells in rows[index:]), width

    delimiter = max(_DELIMITERS, key=merit)
    return _split(chain(head, lines), delimiter, str(path)), delimiter


def _checked(rows: Iterable[Row], header: list[str], name: str, most: int, ragged: bool) -> Iterator[Row]:
    width = len(header)
    for count, (line, cells) in enumerate(rows):
        if count >= most:
            raise InputError(f"{name}:{line}: the table has more than {most:,} rows, which is the limit.")
        if len(cells) != width:
            if "".join(cells[width:]).strip() or (len(cells) < width and not ragged):
                raise InputError(
                    f"{name}:{line}: this row has {len(cells)} cells and the header has {width}. Give one cell "
                    "for each column, quote any that holds the separator, and remove notes below the table."
                )
            cells = (cells + [""] * width)[:width]
        yield line, cells
    label, *rest = [cell for cell in cells if cell.strip()] or [""]
    if re.fullmatch(_TOTALS, clean(label), re.IGNORECASE) and re.search(r"\d", "".join(rest)):
        raise InputError(f"{name}:{line}: the last row, '{clean(label)}', looks like totals. Remove or rename it.")


def read_table(
    path: Path,
    known: Collection[str],
    notes: list[str],
    *,
    log: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    role: str = "",
) -> Table:
    """Open a table. `known` columns help to find its header, and `role` its sheet. A `log` may be far larger."""
    most = limits.LOG_BYTES if log else limits.CATALOGUE_BYTES
    head, delimiter = first_bytes(path, most), ""
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old or encrypted Excel file. Save it as xlsx or CSV.")
    if head.startswith(b"PK\x03\x04"):
        rows = sheet_rows(path, sheet, role, lambda row: any(column_key(str(cell)) in known for cell in row))
    elif sheet is not None:
        raise InputError(f"{path}: this is not an xlsx file, so it has no sheet '{sheet}'. Leave the sheet out.")
    else:
        rows, delimiter = _text_rows(path, open_text(path, most, notes, encoding), known)
    preview = list(islice(rows, _PREVIEW))
    if not preview:
        raise InputError(f"{path}: the table is empty. It needs a header and at least one row.")
    index, _ = _header_index(preview, known)
    line, header = preview[index][0], [clean(cell) for cell in preview[index][1]]
    body = preview[index + 1 :]
    while (
        not header[-1] and len(header) > 1 and not any("".join(cells[len(header) - 1 :]).strip() for _, cells in body)
    ):
        header.pop()
    if len(header) > limits.COLUMNS:
        raise InputError(f"{path}:{line}: the table has more than {limits.COLUMNS:,} columns, which is the limit.")
    if not body:
        raise InputError(f"{path}:{line}: the table has a header but no rows. Add at least one.")
    header = ["" if re.fullmatch(r"Unnamed: \d+", name) else name for name in header]
    for column, name in enumerate(header):
        values = [cells[column].strip() for _, cells in body if column < len(cells)]
        numbered = column == 0 and all(value.isdigit() for value in values)
        if numbered and len(header) > 1 and name.lower() in ("index", "#", "no", "no.", "row"):
            header[0] = ""
        elif not name and any(values) and not numbered:
            notes.append(f"{path}:{line}: column {column + 1} has no header, so it is ignored.")
    checked = _checked(
        chain(body, rows), header, str(path), limits.LOG_ROWS if log else limits.CATALOGUE_ROWS, not delimiter
    )
    return Table(str(path), line, header, checked, delimiter == ";")


_DIGITS = re.compile(r"([+−-]?)([0-9][0-9.,'’\s]*?|[.,][0-9]+)((?:[eE][+−-]?[0-9]+)?\s*(?:[%/]|[^\W\d_]|$).*)")


def _marks(digits: str) -> tuple[str, str]:
    """The decimal mark and the grouping mark that `digits` shows. A lone mark that could be either is '?'."""
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits):
        return "?", ""
    if match := re.fullmatch(r"\d*([.,]?)\d*", digits):
        return match[1], ""
    if match := re.fullmatch(r"[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", digits):
        return match[2] or {".": ",", ",": "."}.get(match[1], ""), match[1]
    return "", ""


def with_decimal_points(columns: list[list[str]], semicolons: bool) -> list[list[str]]:
    """Numeric columns, rewritten with decimal points and no grouping. What could mean two things is `Ambiguous`."""
    parsed = [[_DIGITS.fullmatch(cell) if not cell.isdigit() else None for cell in column] for column in columns]
    marks = [[_marks(match[2]) if match else ("", "") for match in column] for column in parsed]
    decimals = {decimal for column in marks for decimal, _ in column} - {"", "?"}
    usual = decimals or (set() if semicolons else {"."})
    result = []
    for column, matches, found in zip(columns, parsed, marks, strict=True):
        grouping = {group for _, group in found}
        cells = list(column)
        for i, (match, (decimal, group)) in enumerate(zip(matches, found, strict=True)):
            if match is None or not (decimal or group):
                continue
            if decimal == "?":
                mark = match[2][-4]
                if usual != {mark} and not match[3].lower().startswith("e"):
                    if mark not in grouping or mark in usual:
                        cells[i] = Ambiguous(cells[i])
                        continue
                    group = mark
            cells[i] = match[1] + (match[2].replace(group, "") if group else match[2]).replace(",", ".") + match[3]
        result.append(cells)
    return result
