"""The rows of one sheet of an xlsx file."""

from __future__ import annotations

import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

from .. import limits
from ..errors import InputError, suggestion

_SHEET_ROWS = 1_048_576


def _choose(book: Any, path: Path, sheet: str | None, role: str, heads: Callable[[Any], bool]) -> str:
    names = [page.title for page in book.worksheets]
    if match := [name for name in names if name.strip().lower() == (sheet or role).strip().lower()]:
        return match[0]
    if sheet is not None:
        raise InputError(f"{path}: there is no sheet '{sheet}'. {suggestion(sheet, names)}")
    tops = {name: list(book[name].iter_rows(max_row=60, values_only=True)) for name in names}
    headed = [name for name, rows in tops.items() if any(map(heads, rows))]
    used = headed or [name for name, rows in tops.items() if any(map(any, rows))]
    if len(used) > 1:
        raise InputError(
            f"{path}: it has the sheets {', '.join(used)}. Name one: {{file: {path.name}, sheet: {used[0]}}} "
            "in a study, or --sheet with fit."
        )
    return (used or names)[0]


def sheet_rows(
    path: Path, sheet: str | None, role: str, heads: Callable[[Any], bool]
) -> Iterator[tuple[int, list[str]]]:
    """The non-empty rows of the named sheet; else of the one named like `role`; else of the only one with a table.

    `heads` says whether a row could be the table's header.
    """
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
                raise InputError(
                    f"{path}: it unpacks to more than {limits.UNPACKED_BYTES // 2**20} MB. Save it as CSV."
                )
        with path.open("rb") as first, path.open("rb") as second:
            with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter
                values = openpyxl.load_workbook(first, read_only=True, data_only=True)
                formulas = openpyxl.load_workbook(second, read_only=True)
            with closing(values), closing(formulas):
                name = _choose(values, path, sheet, role, heads)
                values[name].reset_dimensions()  # some writers state a size that is too small
                formulas[name].reset_dimensions()
                for line, (row, sources) in enumerate(zip(values[name].rows, formulas[name].values, strict=True), 1):
                    if line > _SHEET_ROWS:
                        raise InputError(f"{path}: the sheet has more than {_SHEET_ROWS:,} rows. Save it as CSV.")
                    for cell, source in zip(row, sources, strict=True):
                        if cell.value is None and source is not None and cell.data_type != "str":
                            raise InputError(
                                f"{path}:{line}: the formula in {cell.coordinate} has no saved value. "
                                "Open the file in a spreadsheet program and save it."
                            )
                    cells = ["" if cell.value is None else str(cell.value) for cell in row]
                    if "".join(cells).strip():
                        yield line, cells
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever zipfile and the XML parsers raise
        raise InputError(f"{path}: this is not a readable xlsx file ({error}). Save it again, or as CSV.") from None
