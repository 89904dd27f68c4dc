"""YAML, CSV and xlsx in which every name stays text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from math import isfinite
from typing import Any

from ..analysis.answer import Data


def yaml_text(data: Data) -> str:
    from ruamel.yaml import YAML

    writer, text = YAML(typ="safe", pure=True), io.StringIO()
    writer.default_flow_style, writer.width, writer.allow_unicode = None, 10**6, True
    writer.representer.sort_base_mapping_type_on_output = False
    writer.representer.ignore_aliases = lambda _: True
    writer.dump(data, text)
    return text.getvalue()


def grid(rows: Sequence[Data], columns: Sequence[str] | None = None) -> Iterator[list[Any]]:
    """The header, and then each row's cells. What is not a number, a flag or text becomes text."""

    def cell(value: Any) -> Any:
        if isinstance(value, float):
            return float(value) if isfinite(value) else None
        return str(value) if isinstance(value, list | dict) else value

    yield (header := list(columns or dict.fromkeys(key for row in rows for key in row)))
    yield from ([cell(row.get(key)) for key in header] for row in rows)


def csv_bytes(rows: Iterable[Sequence[Any]], guard: str = "'") -> bytes:
    """`guard` goes before text that a spreadsheet would run as a formula. The table reader drops a space again."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [guard + cell if isinstance(cell, str) and cell[:1] in tuple("=+-@\t\r") else cell for cell in row]
        for row in rows
    )
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def xlsx_bytes(rows: Iterable[Sequence[Any]], title: str) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book, buffer = Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet(title)

    def text(value: str) -> Any:
        cell = WriteOnlyCell(sheet, re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", value))
        cell.data_type = "s"
        return cell

    for row in rows:
        sheet.append([text(cell) if isinstance(cell, str) else cell for cell in row])
    book.save(buffer)
    return buffer.getvalue()
