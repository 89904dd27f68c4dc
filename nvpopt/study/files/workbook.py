"""Stage 1 for xlsx: choosing the sheet, and giving its cells the values that a reader sees."""

from __future__ import annotations

import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from .. import limits
from ..errors import InputError, listed, suggestion
from .layout import Layout
from .locate import PREVIEW, find_header
from .number_formats import with_format
from .text import VERDICTS, Row, Unsaved, as_text, filled, is_data

_SHEET_ROWS = 1_048_576
_NO_TABLE, _SOME_TABLE, _THIS_TABLE = range(3)
_HIDDEN = re.compile(rb"""\shidden=["'](1|true)["']|\s(ht|width)=["']0(\.0*)?["']""")


@dataclass
class Hidden:
    """What a person who opens the sheet does not see. Lines and columns count from 1."""

    lines: set[int] = field(default_factory=set)
    columns: set[int] = field(default_factory=set)


class _Merged(NamedTuple):
    left: int
    top: int
    right: int
    bottom: int


def _preview(page: Any) -> list[Row]:
    page.reset_dimensions()  # some writers state a size that is too small
    rows = []
    for line, values in enumerate(page.iter_rows(max_row=PREVIEW, values_only=True), 1):
        cells = [as_text(value) for value in values]
        if filled(cells):
            rows.append((line, cells))
    return rows


def _likeness(rows: list[Row], layout: Layout) -> int:
    """Whether a sheet holds no table, some table, or one that is plainly of this kind."""
    if not rows:
        return _NO_TABLE
    index, known_columns = find_header(rows, layout)
    body = [cell for _, cells in rows[index + 1 :] for cell in cells]
    if not body:
        return _NO_TABLE
    verdicts = sum(cell.strip().lower() in VERDICTS for cell in body)
    holds_outcomes = layout.streams and verdicts > len(body) / 3
    starts_with_data = any(map(is_data, rows[index + 1][1]))
    if known_columns > 1 or holds_outcomes or (known_columns and starts_with_data):
        return _THIS_TABLE
    return _SOME_TABLE


def _choose(book: Any, path: Path, sheet: str | None, layout: Layout, notes: list[str]) -> str:
    """The named sheet; else the visible one named like the table; else the only visible one that holds such a table."""
    names = [page.title for page in book.worksheets]
    candidates = names
    if not sheet:
        candidates = [name for name in names if book[name].sheet_state == "visible"] or names
    for name in candidates:
        if name.strip().lower() == (sheet or layout.role).strip().lower():
            return name
    if sheet is not None:
        raise InputError(f"{path}: there is no sheet '{sheet}'. {suggestion(sheet, names)}")
    likeness = {name: _likeness(_preview(book[name]), layout) for name in candidates}
    best = [name for name in candidates if likeness[name] == max(likeness.values())]
    if len(best) > 1 and likeness[best[0]] != _NO_TABLE:
        raise InputError(
            f"{path}: it has the sheets {', '.join(best)}. Name one: {{file: {path.name}, sheet: {best[0]}}} "
            "in a study, or --sheet with fit."
        )
    others = [name for name in names if name != best[0]]
    if others:
        notes.append(f"{path}: the sheet '{best[0]}' is read, and not {listed(others)}.")
    return best[0]


def _merged_ranges(xml: bytes) -> dict[int, list[_Merged]]:
    """By their first line."""
    from openpyxl.utils import range_boundaries

    ranges = defaultdict(list)
    for reference in re.findall(rb'<(?:\w+:)?mergeCell [^>]*ref="([A-Z]+\d+:[A-Z]+\d+)"', xml):
        merged = _Merged(*range_boundaries(reference.decode()))
        ranges[merged.top].append(merged)
    return ranges


def _whole_attribute(tag: bytes, name: bytes, default: int) -> int:
    match = re.search(rb"""\s%b=["'](\d+)""" % name, tag)
    return int(match[1]) if match else default


def _find_hidden(xml: bytes, hidden: Hidden) -> None:
    """A filter hides rows in the same way as a person does."""
    line = 0
    for tag in re.findall(rb"<(?:\w+:)?row\b[^>]*>", xml):
        line = _whole_attribute(tag, b"r", default=line + 1)
        if _HIDDEN.search(tag):
            hidden.lines.add(line)
    for tag in re.findall(rb"<(?:\w+:)?col\s[^>]*>", xml):
        if _HIDDEN.search(tag):
            first = _whole_attribute(tag, b"min", default=1)
            last = _whole_attribute(tag, b"max", default=first)
            hidden.columns.update(range(first, min(last, limits.COLUMNS) + 1))


def _unmerged(rows: Iterable[Row], ranges: dict[int, list[_Merged]], path: Path, notes: list[str]) -> Iterator[Row]:
    """A merged cell's value stands for every cell that it covers. One that is alone on its line is a title."""
    covering: dict[_Merged, str] = {}
    is_noted = False
    for line, cells in rows:
        for merged in ranges.get(line, ()):
            if merged.left <= len(cells) and len(filled(cells)) > 1:
                covering[merged] = cells[merged.left - 1]
        if covering and not is_noted:
            notes.append(
                f"{path}:{line}: a merged cell, here and wherever else, gives its value to all that it covers."
            )
            is_noted = True
        covering = {merged: value for merged, value in covering.items() if merged.bottom >= line}
        if not filled(cells):
            continue
        for merged, value in covering.items():
            columns = range(merged.left - 1, min(merged.right, limits.COLUMNS))
            cells += [""] * (columns.stop - len(cells))
            cells[columns.start : columns.stop] = [value] * len(columns)
        if filled(cells):
            yield line, cells


def _text(cell: Any, source: Any, never_computed: bool) -> str:
    """`cell` has the saved value, and `source` the formula if there is one."""
    text = as_text(cell.value)
    if source.data_type == "f":
        has_no_value = cell.value is None and cell.data_type != "str"
        if has_no_value or (never_computed and text in ("0", "0.0 s")):
            formula = Unsaved(getattr(source.value, "text", None) or source.value)
            formula.cell = source.coordinate
            return formula
    if cell.data_type == "n" and cell.value is not None and cell.has_style:
        return with_format(text, cell.number_format)
    return text


def _rows(values: Any, formulas: Any, path: Path, never_computed: bool) -> Iterator[Row]:
    values.reset_dimensions()
    formulas.reset_dimensions()
    for line, (cells, sources) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        if line > _SHEET_ROWS:
            raise InputError(f"{path}: the sheet has more than {_SHEET_ROWS:,} rows. Save it as CSV.")
        yield line, [_text(cell, source, never_computed) for cell, source in zip(cells, sources, strict=True)]


def _was_never_computed(archive: zipfile.ZipFile) -> bool:
    """XlsxWriter, which pandas uses, stores 0 for every formula and asks the next reader to compute them."""
    settings = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("/workbook.xml"))
    return bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))


def sheet_rows(path: Path, sheet: str | None, layout: Layout, notes: list[str], hidden: Hidden) -> Iterator[Row]:
    """The rows of one sheet that are not empty. It fills in `hidden` before it gives the first."""
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive, path.open("rb") as first, path.open("rb") as second:
            if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
                raise InputError(
                    f"{path}: it unpacks to more than {limits.UNPACKED_BYTES // 2**20} MB. Save it as CSV."
                )
            with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter
                values = openpyxl.load_workbook(first, read_only=True, data_only=True)
                formulas = openpyxl.load_workbook(second, read_only=True)
            with closing(values), closing(formulas):
                name = _choose(values, path, sheet, layout, notes)
                # A workbook that is read as a stream tells neither what is merged nor what is hidden.
                xml = archive.read(vars(values[name])["_worksheet_path"])
                _find_hidden(xml, hidden)
                rows = _rows(values[name], formulas[name], path, _was_never_computed(archive))
                yield from _unmerged(rows, _merged_ranges(xml), path, notes)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever zipfile and the XML parsers raise
        raise InputError(f"{path}: this is not a readable xlsx file ({error}). Save it again, or as CSV.") from None
