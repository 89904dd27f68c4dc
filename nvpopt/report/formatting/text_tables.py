"""A table as lines of text that fit a width. Words and numbers are never broken."""

from __future__ import annotations

from rich.cells import cell_len

from .blocks import Table

_GAP, _INDENT = "  ", "    "
_NARROWEST_TEXT = 34


def wrapped(text: str, width: int) -> list[str]:
    lines = [""]
    for word in text.split(" "):
        if lines[-1] and cell_len(lines[-1]) + 1 + cell_len(word) > width:
            lines.append(word)
        else:
            lines[-1] += " " * bool(lines[-1]) + word
    return lines


def _widths(header: list[str], rows: list[list[str]], numeric: list[bool], width: int) -> list[int]:
    """Headers wrap first, and then the widest column of text, but not below its longest word."""
    columns = list(zip(header, *rows, strict=True))
    least = [max(cell_len(word) for cell in column for word in cell.split(" ")) for column in columns]
    cells = [max([own, *map(cell_len, column[1:])]) for own, column in zip(least, columns, strict=True)]
    widths = [max(own, cell_len(name)) for own, name in zip(cells, header, strict=True)]
    for floors in (
        cells,
        [cell if is_number else own for cell, own, is_number in zip(cells, least, numeric, strict=True)],
    ):
        while sum(widths) + len(_GAP) * (len(widths) - 1) > width:
            if not (loose := [index for index, floor in enumerate(floors) if widths[index] > floor]):
                break
            index = max(loose, key=widths.__getitem__)
            widths[index] -= max(1, (widths[index] - floors[index]) // 8 * (widths[index] > width))
    return widths


def _lines(cells: list[str], widths: list[int], numeric: list[bool], from_below: bool = False) -> list[str]:
    columns = [wrapped(cell, width) for cell, width in zip(cells, widths, strict=True)]
    blanks = [[""] * (max(map(len, columns)) - len(own)) for own in columns]
    columns = [blank + own if from_below else own + blank for own, blank in zip(columns, blanks, strict=True)]
    return [
        _GAP.join(
            " " * (width - cell_len(text)) + text if is_number else text + " " * (width - cell_len(text))
            for text, width, is_number in zip(line, widths, numeric, strict=True)
        ).rstrip()
        for line in zip(*columns, strict=True)
    ]


def table_lines(table: Table, width: int) -> list[str]:
    """A last column of long text that would be squeezed goes below its row. Columns that do not fit go on below."""
    used = [i for i, name in enumerate(table.header) if name or any(row[i] for row in table.rows)]
    header, numeric = ([table.columns[i][part] for i in used] for part in (0, 1))
    return _laid_out([*map(str, header)], [[row[i] for i in used] for row in table.rows], [*map(bool, numeric)], width)


def _laid_out(header: list[str], rows: list[list[str]], numeric: list[bool], width: int) -> list[str]:
    widths, below = _widths(header, rows, numeric, width), [""] * len(rows)
    longest = max((cell_len(row[-1]) for row in rows), default=0)
    if len(header) > 2 and not numeric[-1] and widths[-1] < min(longest, max(_NARROWEST_TEXT, longest // 2 + 8)):
        header, numeric, below, rows = header[:-1], numeric[:-1], [row[-1] for row in rows], [row[:-1] for row in rows]
        widths = _widths(header, rows, numeric, width)
    if len(header) > 2 and sum(widths) + len(_GAP) * (len(widths) - 1) > width and not any(below):
        half = (len(header) + 1) // 2
        parts = [range(half), [0, *range(half, len(header))]]
        first, second = (
            _laid_out(
                [header[i] for i in own], [[row[i] for i in own] for row in rows], [numeric[i] for i in own], width
            )
            for own in parts
        )
        return [*first, "", *second]
    lines = []
    if any(header):
        lines = [
            *_lines(header, widths, numeric, from_below=True),
            "─" * min(sum(widths) + len(_GAP) * (len(widths) - 1), width),
        ]
    for row, text in zip(rows, below, strict=True):
        lines += _lines(row, widths, numeric)
        lines += [_INDENT + line for line in wrapped(text, width - len(_INDENT)) if text]
    return lines
