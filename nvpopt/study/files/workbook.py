"""Stage 1 for xlsx: choosing the sheet, and giving its cells the values that a reader sees."""

from __future__ import annotations

import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from .. import limits
from ..errors import InputError, listed, suggestion
from .headers import Layout
from .locate import PREVIEW, find_header
from .text import VERDICTS, Row, Unsaved, as_text, filled, is_data

_SHEET_ROWS = 1_048_576


def _preview(page: Any) -> list[Row]:
    page.reset_dimensions()  # some writers state a size that is too small
    rows = ([*map(as_text, values)] for values in page.iter_rows(max_row=PREVIEW, values_only=True))
    return [(line, cells) for line, cells in enumerate(rows, 1) if filled(cells)]


def _likeness(rows: list[Row], layout: Layout) -> int:
    """0 for a sheet with no table, 2 for one that is plainly of this kind, and 1 for one that may be."""
    if not rows:
        return 0
    index, matches = find_header(rows, layout)
    if not (body := [cell for _, cells in rows[index + 1 :] for cell in cells]):
        return 0
    verdicts = layout.streams and sum(cell.strip().lower() in VERDICTS for cell in body) > len(body) / 3
    return 2 if matches > 1 or verdicts or (matches and any(map(is_data, rows[index + 1][1]))) else 1


def _choose(book: Any, path: Path, sheet: str | None, layout: Layout, notes: list[str]) -> str:
    """The named sheet; else the visible one named like the table; else the only visible one that holds such a table."""
    names = [page.title for page in book.worksheets]
    visible = names if sheet else [name for name in names if book[name].sheet_state == "visible"] or names
    if match := [name for name in visible if name.strip().lower() == (sheet or layout.role).strip().lower()]:
        return match[0]
    if sheet is not None:
        raise InputError(f"{path}: there is no sheet '{sheet}'. {suggestion(sheet, names)}")
    likeness = {name: _likeness(_preview(book[name]), layout) for name in visible}
    best = [name for name in visible if likeness[name] == max(likeness.values())]
    if len(best) > 1 and likeness[best[0]]:
        raise InputError(
            f"{path}: it has the sheets {', '.join(best)}. Name one: {{file: {path.name}, sheet: {best[0]}}} "
            "in a study, or --sheet with fit."
        )
    if others := [name for name in names if name != best[0]]:
        notes.append(f"{path}: the sheet '{best[0]}' is read, and not {listed(others)}.")
    return best[0]


def _merged_ranges(archive: zipfile.ZipFile, page: Any) -> dict[int, list[tuple[int, ...]]]:
    """By its first line, each range as its first column, first line, last column and last line."""
    from openpyxl.utils import range_boundaries

    # A workbook that is read as a stream does not give them.
    text = archive.read(vars(page)["_worksheet_path"])
    ranges = defaultdict(list)
    for reference in re.findall(rb'<(?:\w+:)?mergeCell [^>]*ref="([A-Z]+\d+:[A-Z]+\d+)"', text):
        ends = range_boundaries(reference.decode())
        ranges[ends[1]].append(ends)
    return ranges


def _unmerged(
    rows: Iterable[Row], ranges: dict[int, list[tuple[int, ...]]], say: Callable[[int], None]
) -> Iterator[Row]:
    """A merged cell's value stands for every cell that it covers. One that is alone on its line is a title."""
    spanning: list[tuple[range, int, str]] = []
    for line, cells in rows:
        for left, _, right, bottom in ranges.get(line, ()):
            if left <= len(cells) and len(filled(cells)) > 1:
                spanning.append((range(left - 1, min(right, limits.COLUMNS)), bottom, cells[left - 1]))
                say(line)
        spanning = [each for each in spanning if each[1] >= line]
        for columns, _, value in spanning if filled(cells) else ():
            cells += [""] * (columns.stop - len(cells))
            cells[columns.start : columns.stop] = [value] * len(columns)
        if filled(cells):
            yield line, cells


def _cells(values: Any, formulas: Any, path: Path, never_computed: bool) -> Iterator[Row]:
    values.reset_dimensions()
    formulas.reset_dimensions()
    for line, (row, sources) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        if line > _SHEET_ROWS:
            raise InputError(f"{path}: the sheet has more than {_SHEET_ROWS:,} rows. Save it as CSV.")
        cells = [as_text(cell.value) for cell in row]
        for column, (cell, source) in enumerate(zip(row, sources, strict=True)):
            absent = cell.value is None and cell.data_type != "str"
            if source.data_type == "f" and (absent or (never_computed and cells[column] in ("0", "0.0 s"))):
                cells[column] = formula = Unsaved(getattr(source.value, "text", None) or source.value)
                formula.cell = source.coordinate
        yield line, cells


def sheet_rows(path: Path, sheet: str | None, layout: Layout, notes: list[str]) -> Iterator[Row]:
    """The rows of one sheet that are not empty."""
    import openpyxl

    def say_merged(line: int) -> None:
        if not any(note.startswith(f"{path}:") and "merged" in note for note in notes):
            notes.append(
                f"{path}:{line}: a merged cell, here and wherever else, gives its value to all that it covers."
            )

    try:
        with zipfile.ZipFile(path) as archive, path.open("rb") as first, path.open("rb") as second:
            if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
                raise InputError(
                    f"{path}: it unpacks to more than {limits.UNPACKED_BYTES // 2**20} MB. Save it as CSV."
                )
            with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter
                values = openpyxl.load_workbook(first, read_only=True, data_only=True)
                formulas = openpyxl.load_workbook(second, read_only=True)
            # XlsxWriter, which pandas uses, stores 0 for every formula and asks the next reader to compute them.
            settings = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("/workbook.xml"))
            never_computed = bool(re.search(rb'fullCalcOnLoad="(1|true)"', settings))
            with closing(values), closing(formulas):
                name = _choose(values, path, sheet, layout, notes)
                rows = _cells(values[name], formulas[name], path, never_computed)
                yield from _unmerged(rows, _merged_ranges(archive, values[name]), say_merged)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever zipfile and the XML parsers raise
        raise InputError(f"{path}: this is not a readable xlsx file ({error}). Save it again, or as CSV.") from None
