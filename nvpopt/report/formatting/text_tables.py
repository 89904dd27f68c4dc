"""A table as lines of text that fit a width. Words and numbers are never broken."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from rich.cells import cell_len

from .blocks import Table

_GAP, _INDENT = "  ", "    "
_NARROWEST_TEXT = 34
"""A column of long text is hard to read in fewer characters."""


class _Column(NamedTuple):
    header: str
    cells: list[str]
    is_numeric: bool

    @property
    def longest_word(self) -> int:
        return max(cell_len(word) for text in [self.header, *self.cells] for word in text.split(" "))

    @property
    def longest_cell(self) -> int:
        return max(map(cell_len, self.cells), default=0)


def wrapped(text: str, width: int) -> list[str]:
    lines = [""]
    for word in text.split(" "):
        if not lines[-1]:
            lines[-1] = word
        elif cell_len(lines[-1]) + 1 + cell_len(word) > width:
            lines.append(word)
        else:
            lines[-1] += " " + word
    return lines


def _total(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _narrowed(widths: Sequence[int], least: Sequence[int], room: int) -> list[int]:
    """Take from the widest column that can give, until the table fits or none can."""
    widths = list(widths)
    while _total(widths) > room:
        can_give = [index for index, width in enumerate(widths) if width > least[index]]
        if not can_give:
            break
        widest = max(can_give, key=widths.__getitem__)
        # A cell of thousands of characters shrinks in greater steps, for speed.
        step = (widths[widest] - least[widest]) // 8 if widths[widest] > room else 1
        widths[widest] -= max(step, 1)
    return widths


def _widths(columns: Sequence[_Column], room: int) -> list[int]:
    """Headers wrap first, and then the widest column of text, but not below its longest word."""
    unwrapped, headers_wrapped, text_wrapped = [], [], []
    for column in columns:
        for_cells = max(column.longest_word, column.longest_cell)
        unwrapped.append(max(for_cells, cell_len(column.header)))
        headers_wrapped.append(for_cells)
        text_wrapped.append(for_cells if column.is_numeric else column.longest_word)
    return _narrowed(_narrowed(unwrapped, headers_wrapped, room), text_wrapped, room)


def _row_lines(texts: Sequence[str], columns: Sequence[_Column], widths: Sequence[int], is_header: bool) -> list[str]:
    """A header's cells stand on its last line, and the others hang from their first."""
    cells = [wrapped(text, width) for text, width in zip(texts, widths, strict=True)]
    height = max(map(len, cells))
    aligned = []
    for lines, column, width in zip(cells, columns, widths, strict=True):
        blanks = [""] * (height - len(lines))
        filled = blanks + lines if is_header else lines + blanks
        aligned.append([_padded(line, width, column.is_numeric) for line in filled])
    return [_GAP.join(line).rstrip() for line in zip(*aligned, strict=True)]


def _padded(text: str, width: int, to_the_right: bool) -> str:
    padding = " " * (width - cell_len(text))
    return padding + text if to_the_right else text + padding


def _is_squeezed(column: _Column, width: int) -> bool:
    """Its text would take more than two lines, or very short ones."""
    wanted = max(_NARROWEST_TEXT, column.longest_cell // 2 + 8)
    return not column.is_numeric and width < min(column.longest_cell, wanted)


def _laid_out(columns: list[_Column], room: int) -> list[str]:
    widths = _widths(columns, room)
    below = [""] * len(columns[0].cells)
    if len(columns) > 2 and _is_squeezed(columns[-1], widths[-1]):
        below = columns[-1].cells
        columns = columns[:-1]
        widths = _widths(columns, room)
    if len(columns) > 2 and _total(widths) > room and not any(below):
        half = (len(columns) + 1) // 2
        # Both halves have the first column, which names the rows.
        return [*_laid_out(columns[:half], room), "", *_laid_out([columns[0], *columns[half:]], room)]

    lines = []
    header = [column.header for column in columns]
    if any(header):
        lines += _row_lines(header, columns, widths, is_header=True)
        lines.append("─" * min(_total(widths), room))
    for row, text in enumerate(below):
        lines += _row_lines([column.cells[row] for column in columns], columns, widths, is_header=False)
        if text:
            lines += [_INDENT + line for line in wrapped(text, room - len(_INDENT))]
    return lines


def table_lines(table: Table, width: int) -> list[str]:
    """A last column of long text that would be squeezed goes below its row. Columns that do not fit go on below."""
    columns = []
    for index, (header, is_numeric) in enumerate(table.columns):
        cells = [row[index] for row in table.rows]
        if table.header[index] or any(cells):
            columns.append(_Column(header, cells, is_numeric))
    return _laid_out(columns, width) if columns else []
