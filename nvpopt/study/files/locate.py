"""Stage 2: where the table is. Titles stand above it, and footnotes and summary rows below."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from .. import limits
from ..errors import InputError, Place
from .headers import Kind, Layout, read_unit
from .summaries import is_summary_label, without_summaries
from .text import NO_VALUE, VERDICTS, Row, Unsaved, clean, column_key, filled, is_data

PREVIEW = 60
"""The rows among which the header is looked for."""
_LAST_ROWS = 40
_MOST_KEPT = 20_000
_FOOTNOTE = re.compile(
    r"[*†‡#¹²³]|\(?\d\)|\[\d\]|(notes?|sources?|remarks?|nb|legend)\b.*[:.]|.*[:.]$|(\S+\s+){3}", re.I
)


def find_header(rows: list[Row], layout: Layout) -> tuple[int, int]:
    """Which row is the header, and how many known columns it names.

    A known word makes no header of a title such as 'Version, 2.1', or of a test that is called 'version': those are
    too narrow, or hold data.
    """
    if layout.anchor:
        anchored = (i for i, (_, cells) in enumerate(rows) if column_key(layout.anchor) in map(column_key, cells))
        if (index := next(anchored, None)) is not None:
            return index, 1
    widths = [len(filled(cells)) for _, cells in rows]
    data = [[cell for cell in cells if is_data(cell) and not layout.knows(cell)] for _, cells in rows]
    usual = Counter(width for width, own in zip(widths, data, strict=True) if own or not any(data)).most_common(1)[0][0]

    def merit(index: int) -> tuple[int, bool, bool, int]:
        cells, labels_only = rows[index][1], not data[index]
        matches = len({cell for cell in filled(cells) if layout.knows(cell)})
        above_data = index + 1 < len(rows) and bool(data[index + 1] or not any(data))
        wide = (
            widths[index] + (not cells[0].strip()) >= usual
            or matches > 1
            or (matches > 0 and labels_only and above_data)
        )
        possible = wide and not any(cell.strip().lower() in VERDICTS for cell in data[index])
        return matches * (possible and (labels_only or matches > 1)), possible and above_data, labels_only, -index

    # Once the data has begun, only known columns can show that it was a block of settings above the real table.
    begun = next((i for i in range(2, len(rows)) if all(data[i - 2 : i + 1]) and widths[i] >= usual), len(rows))
    merits = {index: merit(index) for index in range(len(rows))}
    best = max(
        (index for index in merits if index <= begun or merits[index][0] or not data[index]), key=merits.__getitem__
    )
    return best, merits[best][0]


def _with_units(header: list[str], below: list[str], layout: Layout) -> list[str] | None:
    """The header joined with a second line of units or of merged names, if the line below it is one."""
    kinds: tuple[Kind, ...] = ("share", "time", "rate", "money", "money rate")
    joined = list(header)
    for column, cell in enumerate(map(clean, below[: len(header)])):
        unit = cell.strip("()[]")
        if cell and cell != header[column] and cell not in NO_VALUE:
            if (
                not unit
                or re.fullmatch(r"[\d.,eE+-]+", unit)
                or not (unit != cell or any(read_unit(unit, k) for k in kinds))
            ):
                return None
            joined[column] = f"{header[column]} ({unit})"
    named = [column for column in range(len(header)) if joined[column] != header[column]]
    return joined if below == header or any(column and layout.knows(header[column]) for column in named) else None


def _is_footnote(row: Row, after_gap: bool, width: int) -> bool:
    label, *others = [clean(cell) for cell in filled(row[1])]
    if isinstance(row[1][0], Unsaved) or is_data(label) or any(isinstance(cell, Unsaved) for cell in row[1]):
        return False
    if any(map(is_data, others)):
        return label.endswith(":") and len(others) == 1 and not is_summary_label(label)
    return after_gap or bool(_FOOTNOTE.match(label)) or (len(row[1]) < width and " " in label)


def _without_closing_rows(rows: list[Row], width: int, complete: bool, name: str, notes: list[str]) -> list[Row]:
    """`rows` are the whole body or, if not `complete`, its end."""
    end = len(rows)
    for start in range(max(1, len(rows) - _LAST_ROWS), len(rows)):
        gap = rows[start][0] > rows[start - 1][0] + 1 and rows[start][0] - rows[0][0] < 1.5 * start + 10
        if _is_footnote(rows[start], gap, width) and all(_is_footnote(row, True, width) for row in rows[start:]):
            end = start
            notes.append(f"{name}:{rows[start][0]}: the text from this line on is taken for notes, and left out.")
            break
    return without_summaries(rows[:end], complete, name, notes)


def _body(rows: Iterator[Row], header: list[str], layout: Layout, name: str, notes: list[str]) -> Iterator[list[Row]]:
    """The rows in blocks. The last ones are held back until it is known whether they belong to the table."""
    held, complete = list(islice(rows, _MOST_KEPT)), True
    while more := list(islice(rows, 200)):  # larger blocks fall out of the cache, and wake the garbage collector
        held += more
        if layout.streams:
            yield held[: -5 * _LAST_ROWS]
            held, complete = held[-5 * _LAST_ROWS :], False
        elif len(held) > (limits.LOG_ROWS if layout.log else limits.CATALOGUE_ROWS) + _LAST_ROWS:
            break
    if not layout.anchor:
        yield _without_closing_rows(held, len(header), complete, name, notes)
        return
    end = 1 + max((row for row, (_, cells) in enumerate(held) if len(cells) > 1), default=len(held))
    notes += [
        f"{name}:{line}: the text from this line on is taken for notes, and left out." for line, _ in held[end:][:1]
    ]
    yield held[:end]


def _evened(
    blocks: Iterable[list[Row]], header: list[str], most: int, ragged: bool, name: str, notes: list[str]
) -> Iterator[Row]:
    width, count = len(header), 0
    for block in blocks:
        if (count := count + len(block)) > most:
            raise InputError(
                f"{name}:{block[most - count][0]}: the table has more than {most:,} rows, which is the limit."
            )
        for row in block:
            if len(cells := row[1]) != width:
                if filled(cells[width:]) or (len(cells) < width and not ragged):
                    raise InputError(
                        f"{name}:{row[0]}: this row has {len(cells)} cells and the header has {width}. Give one cell "
                        "for each column, and quote any that holds the separator."
                    )
                row = row[0], (cells + [""] * width)[:width]
            if row[1] == header:
                notes.append(f"{name}:{row[0]}: this row repeats the header, so it is left out.")
            else:
                yield row


def _blank_idle_headers(header: list[str], body: list[Row], place: Place, notes: list[str]) -> None:
    """A first column of row numbers is none of the table's, and nor is one with no header."""
    for column, name in enumerate(header):
        values = [cells[column].strip() for _, cells in body if column < len(cells)]
        numbered = column == 0 and all(value.isdigit() or not value or not is_data(value) for value in values[-3:])
        numbered = numbered and all(value.isdigit() for value in values[: max(len(values) - 3, 1)])
        if numbered and len(header) > 1 and name.lower() in ("index", "#", "no", "no.", "nr", "nr.", "row", "fn"):
            header[0] = ""
        elif not name and any(values) and not numbered:
            notes.append(f"{place}: column {column + 1} has no header, so it is ignored.")


def locate(
    rows: Iterator[Row], layout: Layout, name: str, ragged: bool, notes: list[str]
) -> tuple[int, list[str], Iterator[Row]]:
    """The header's line, the header, and the rows of data, each as wide as that. `ragged` rows may be shorter."""
    if not (preview := list(islice(rows, PREVIEW))):
        raise InputError(f"{name}: the table is empty. It needs a header and at least one row.")
    index, _ = find_header(preview, layout)
    (line, header), body = preview[index], preview[index + 1 :]
    header = [clean(cell) for cell in header]
    if index:
        notes.append(f"{name}:{line}: this line is taken for the header, and what stands above it is left out.")
    if body and not layout.anchor and (joined := _with_units(header, body[0][1], layout)):
        header, body = joined, body[1:]
    while not header[-1] and len(header) > 1 and not any(filled(cells[len(header) - 1 :]) for _, cells in body):
        header.pop()
    if len(header) > limits.COLUMNS:
        raise InputError(f"{name}:{line}: the table has more than {limits.COLUMNS:,} columns, which is the limit.")
    if not body:
        raise InputError(f"{name}:{line}: the table has a header but no rows. Add at least one.")
    as_written, header = header, ["" if re.fullmatch(r"Unnamed: \d+", each) else each for each in header]
    _blank_idle_headers(header, body, Place(name, line), notes)
    most = limits.LOG_ROWS if layout.log else limits.CATALOGUE_ROWS
    return (
        line,
        header,
        _evened(_body(chain(body, rows), header, layout, name, notes), as_written, most, ragged, name, notes),
    )
