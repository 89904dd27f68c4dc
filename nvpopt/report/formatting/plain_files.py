"""YAML, CSV and xlsx in which every name stays text."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from math import isfinite
from typing import Any, BinaryIO

from ...answers.records import Data
from ...study.files.text import as_text

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_STARTS_OF_A_FORMULA = tuple("=+-@\t\r")
_LONGEST_XLSX_CELL = 32_767


def storable(value: Any) -> Any:
    """Data that both YAML and JSON can hold.

    A table's further columns are kept unread, so they may hold anything that a workbook or a DataFrame can: dates,
    durations, infinities, or objects of any class. Those become text, in the form that the table reader gives them.
    """
    if isinstance(value, dict):
        return {storable(key): storable(item) for key, item in value.items()}
    if isinstance(value, list):
        return [storable(item) for item in value]
    if value is None or type(value) in (bool, int):
        return value
    if isinstance(value, float) and isfinite(value):
        return float(value)
    return str(as_text(value))  # The YAML writer refuses even a subclass of str.


def yaml_text(data: Data) -> str:
    from ruamel.yaml import YAML

    writer, text = YAML(typ="safe", pure=True), io.StringIO()
    writer.default_flow_style = None  # A collection of plain values takes one line,
    writer.width = 10**6  # however long.
    writer.allow_unicode = True
    writer.representer.sort_base_mapping_type_on_output = False
    writer.representer.ignore_aliases = lambda _: True
    writer.dump(storable(data), text)
    return text.getvalue()


def grid(rows: Iterable[Data], columns: Sequence[str] | None = None) -> Iterator[list[Any]]:
    """The header, and then each row's cells. What is not a number, a flag or text becomes text."""

    def cell(value: Any) -> Any:
        if isinstance(value, float):
            return float(value) if isfinite(value) else None
        return str(value) if isinstance(value, list | dict) else value

    header = list(columns or dict.fromkeys(key for row in rows for key in row))
    yield header
    for row in rows:
        yield [cell(row.get(key)) for key in header]


def write_csv(rows: Callable[[], Iterable[Sequence[Any]]], file: BinaryIO, guard: str = "'") -> None:
    """`guard` goes before text that a spreadsheet would run as a formula. The table reader drops a space again.

    Excel needs a byte-order mark to see anything but ASCII, so the rows are written again if they hold that.
    """

    def guarded(cell: Any) -> Any:
        return guard + cell if isinstance(cell, str) and cell.startswith(_STARTS_OF_A_FORMULA) else cell

    def write(encoding: str, errors: str) -> None:
        file.seek(0)
        file.truncate()
        writer = csv.writer(codecs.getwriter(encoding)(file, errors))
        writer.writerows(map(guarded, row) for row in rows())

    try:
        write("ascii", "strict")
    except UnicodeEncodeError:
        write("utf-8-sig", "replace")


def write_xlsx(rows: Iterable[Sequence[Any]], title: str, file: BinaryIO) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet(title)

    def text(value: str) -> Any:
        cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", value)[:_LONGEST_XLSX_CELL])
        cell.data_type = "s"
        return cell

    for row in rows:
        sheet.append([text(cell) if isinstance(cell, str) else cell for cell in row])
    book.save(file)
