"""Stage 2: where the table is. Titles stand above it, and footnotes and summary rows below."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from .. import limits
from ..account import Understood, Unread
from ..errors import InputError, Place
from .column_units import Kind, column_unit, is_unit_of_time
from .layout import Layout
from .summaries import is_summary_label, without_summaries
from .text import NO_VALUE, VERDICTS, Row, Unsaved, clean, column_key, filled, is_data

PREVIEW = 60
"""The rows among which the header is looked for."""
_MOST_FOOTNOTES = 40
_HELD_BACK = 200
"""The last rows of a stream. They leave room for footnotes, summaries, and the data that those are set against."""
_MOST_KEPT = 20_000
"""A table of up to so many rows is seen whole, even if it streams."""
_BLOCK = 200
"""Rows. Larger blocks fall out of the cache, and wake the garbage collector."""
_FOOTNOTE = re.compile(
    r"[*†‡#¹²³]|\(?\d\)|\[\d\]|(notes?|sources?|remarks?|nb|legend)\b.*[:.]|.*[:.]$|(\S+\s+){3}", re.IGNORECASE
)
_UNIT_IN_A_SENTENCE = re.compile(r"\bin ([^\W\d]{1,12})\b", re.IGNORECASE)
_KINDS_WITH_UNITS: tuple[Kind, ...] = ("share", "time", "rate", "money", "money rate")
_ROW_NUMBER_HEADERS = ("index", "#", "no", "no.", "nr", "nr.", "row", "fn")


class _Merit(NamedTuple):
    """How much a row looks like the header. An earlier field outweighs all later ones."""

    known_columns: int
    stands_above_data: bool
    has_labels_only: bool
    earliness: int


class _Preview:
    """The first rows of a file."""

    def __init__(self, rows: list[Row], layout: Layout) -> None:
        self.layout = layout
        self.cells = [cells for _, cells in rows]
        self.widths = [len(filled(cells)) for cells in self.cells]
        self.data = [[cell for cell in cells if is_data(cell) and not layout.knows(cell)] for cells in self.cells]
        self.has_data = any(self.data)
        widths = [width for width, data in zip(self.widths, self.data, strict=True) if data or not self.has_data]
        self.usual_width = Counter(widths).most_common(1)[0][0]

    def merit(self, row: int) -> _Merit:
        cells = self.cells[row]
        labels_only = not self.data[row]
        known = len({cell for cell in filled(cells) if self.layout.knows(cell)})
        above_data = row + 1 < len(self.cells) and bool(self.data[row + 1] or not self.has_data)
        width = self.widths[row] + (not cells[0].strip())  # an index column has no header
        is_wide = width >= self.usual_width or known > 1 or (known > 0 and labels_only and above_data)
        is_possible = is_wide and not any(cell.strip().lower() in VERDICTS for cell in self.data[row])
        if not is_possible or (known == 1 and not labels_only):
            known = 0
        return _Merit(known, is_possible and above_data, labels_only, -row)

    def start_of_data(self) -> int:
        """The third of three rows of data in a row."""
        for row in range(2, len(self.cells)):
            if all(self.data[row - 2 : row + 1]) and self.widths[row] >= self.usual_width:
                return row
        return len(self.cells)


def find_header(rows: list[Row], layout: Layout) -> tuple[int, int]:
    """Which row is the header, and how many known columns it names.

    A known word makes no header of a title such as 'Version, 2.1', or of a test that is called 'version': those are
    too narrow, or hold data.
    """
    if layout.anchor:
        for row, (_, cells) in enumerate(rows):
            if column_key(layout.anchor) in map(column_key, cells):
                return row, 1
    preview = _Preview(rows, layout)
    merits = [preview.merit(row) for row in range(len(rows))]
    # Once the data has begun, only known columns can show that it was a block of settings above the real table.
    begun = preview.start_of_data()
    candidates = [
        row for row, merit in enumerate(merits) if row <= begun or merit.known_columns or merit.has_labels_only
    ]
    best = max(candidates, key=merits.__getitem__)
    return best, merits[best].known_columns


def _is_unit(cell: str) -> bool:
    text = cell.strip("()[]")
    if not text or re.fullmatch(r"[\d.,eE+-]+", text):
        return False
    if text != cell:  # in brackets
        return True
    # '$1000' or '1000 h' could scale a column, and is far more often its first value.
    if is_data(text) and not re.search(r"/|per\s", text):
        return False
    units = [column_unit(text, kind) for kind in _KINDS_WITH_UNITS]
    return any(unit is not None and unit.is_stated for unit in units)


def _with_units(header: list[str], below: list[str], layout: Layout) -> list[str] | None:
    """The header joined with a second line of units or of merged names, if the line below it is one."""
    joined = list(header)
    gives_a_known_column_its_unit = False
    for column, cell in enumerate(map(clean, below[: len(header)])):
        if not cell or cell == header[column] or cell in NO_VALUE:
            continue
        if not _is_unit(cell):
            return None
        unit = cell.strip("()[]")
        if not header[column].endswith((f"({unit})", f"[{unit}]")):
            joined[column] = f"{header[column]} ({unit})"
        if column > 0 and layout.knows(header[column]):
            gives_a_known_column_its_unit = True
    return joined if below == header or gives_a_known_column_its_unit else None


def _is_footnote(cells: list[str], after_gap: bool, width: int) -> bool:
    label, *others = [clean(cell) for cell in filled(cells)]
    if is_data(label) or any(isinstance(cell, Unsaved) for cell in cells):
        return False
    if any(map(is_data, others)):
        return label.endswith(":") and len(others) == 1 and not is_summary_label(label)
    return after_gap or bool(_FOOTNOTE.match(label)) or (len(cells) < width and " " in label)


def _start_of_footnotes(rows: list[Row], width: int) -> int:
    for start in range(max(1, len(rows) - _MOST_FOOTNOTES), len(rows)):
        line, cells = rows[start]
        # In a file with an empty line after every row, a gap says nothing.
        is_densely_set = line - rows[0][0] < 1.5 * start + 10
        after_gap = is_densely_set and line > rows[start - 1][0] + 1
        if _is_footnote(cells, after_gap, width) and all(_is_footnote(later, True, width) for _, later in rows[start:]):
            return start
    return len(rows)


def _start_of_text(rows: list[Row]) -> int:
    """Where cells may hold any text, only lines with no separator at all are notes."""
    separated = [row for row, (_, cells) in enumerate(rows) if len(cells) > 1]
    return separated[-1] + 1 if separated else len(rows)


def _stray_units(outside: list[Row], header: list[str], layout: Layout, file: str) -> Iterator[Unread]:
    """A unit in a title or a footnote, as in 'All times in years', where a column of times or rates names none."""
    readings = filter(None, map(layout.reading, header))
    if all(reading.unit.is_stated for reading in readings if layout.kinds[reading.key] in ("time", "rate")):
        return
    for line, cells in outside:
        texts = [clean(cell) for cell in filled(cells)]
        words = [word for text in texts for word in _UNIT_IN_A_SENTENCE.findall(text)]
        unit = next(filter(is_unit_of_time, [*texts, *words]), None)
        if unit:
            problem = f"the unit '{unit}' stands outside the table, so it changes no value."
            remedy = f"Put it in the header of each column that it is for, or write ignore: [{unit}]."
            yield Unread("unit", Place(file, line), unit, problem, remedy)


def _most_rows(layout: Layout) -> int:
    return limits.LOG_ROWS if layout.log else limits.CATALOGUE_ROWS


def _blocks(rows: Iterator[Row], header: list[str], layout: Layout, file: str, notes: list[str]) -> Iterator[list[Row]]:
    """The rows of data. The last ones are held back until it is known whether they belong to the table."""
    held = list(islice(rows, _MOST_KEPT))
    complete = True
    while block := list(islice(rows, _BLOCK)):
        held += block
        if layout.streams:
            yield held[:-_HELD_BACK]
            held = held[-_HELD_BACK:]
            complete = False
        elif len(held) > _most_rows(layout) + _MOST_FOOTNOTES:
            break
    end = _start_of_text(held) if layout.anchor else _start_of_footnotes(held, len(header))
    if end < len(held):
        notes.append(f"{file}:{held[end][0]}: the text from this line on is taken for notes, and left out.")
        notes += _stray_units(held[end:], header, layout, file)
    if layout.anchor:
        yield held[:end]
    else:
        yield without_summaries(held[:end], complete, file, notes, has_groups=not layout.log)


def _fitted(row: Row, width: int, ragged: bool, file: str) -> Row:
    line, cells = row
    if filled(cells[width:]) or (len(cells) < width and not ragged):
        raise InputError(
            f"{file}:{line}: this row has {len(cells)} cells and the header has {width}. Give one cell "
            "for each column, and quote any that holds the separator."
        )
    return line, (cells + [""] * width)[:width]


def _evened(
    blocks: Iterable[list[Row]], header: list[str], most: int, ragged: bool, file: str, notes: list[str]
) -> Iterator[Row]:
    width = len(header)
    count = 0
    for block in blocks:
        count += len(block)
        if count > most:
            line, _ = block[most - count]
            raise InputError(f"{file}:{line}: the table has more than {most:,} rows, which is the limit.")
        for row in block:
            if len(row[1]) != width:
                row = _fitted(row, width, ragged, file)
            if row[1] == header:
                notes.append(Understood(f"{file}:{row[0]}: this row repeats the header, so it is left out."))
            else:
                yield row


def _are_row_numbers(values: list[str]) -> bool:
    """The last few may be the labels of summaries or notes."""
    leading = values[: max(len(values) - 3, 1)]
    return all(map(str.isdigit, leading)) and all(value.isdigit() or not is_data(value) for value in values[-3:])


def _without_idle_headers(header: list[str], body: list[Row], place: Place, notes: list[str]) -> list[str]:
    """A first column of row numbers is none of the table's, and nor is one with no header."""
    header = ["" if re.fullmatch(r"Unnamed: \d+", name) else name for name in header]  # as pandas writes no header
    for column, name in enumerate(header):
        values = [cells[column].strip() for _, cells in body if column < len(cells)]
        if column == 0 and _are_row_numbers(values):
            if len(header) > 1 and name.lower() in _ROW_NUMBER_HEADERS:
                header[0] = ""
        elif not name and any(values):
            subject = f"column {column + 1}"
            problem = f"{subject} has no header, so it is ignored."
            if any(map(is_data, values)):
                notes.append(Unread("column", place, subject, problem, f"Name it, or write ignore: [{subject}]."))
            else:
                notes.append(f"{place}: {problem}")
    return header


def _note_on_title(above: list[Row], header: list[str], place: Place) -> str:
    """It is a warning only if what is left out could be rows of the table."""
    note = f"{place}: this line is taken for the header, and what stands above it is left out."
    if any(len(filled(cells)) >= len(filled(header)) and any(map(is_data, cells)) for _, cells in above):
        return note
    return Understood(note)


def locate(
    rows: Iterator[Row], layout: Layout, file: str, ragged: bool, notes: list[str]
) -> tuple[int, list[str], Iterator[Row]]:
    """The header's line, the header, and the rows of data, each as wide as that. `ragged` rows may be shorter."""
    preview = list(islice(rows, PREVIEW))
    if not preview:
        raise InputError(f"{file}: the table is empty. It needs a header and at least one row.")
    index, _ = find_header(preview, layout)
    line, cells = preview[index]
    place = Place(file, line)
    header = [clean(cell) for cell in cells]
    body = preview[index + 1 :]
    if index:
        notes.append(_note_on_title(preview[:index], header, place))

    if body and not layout.anchor:
        joined = _with_units(header, body[0][1], layout)
        if joined:
            header = joined
            body = body[1:]
    while len(header) > 1 and not header[-1] and not any(filled(cells[len(header) - 1 :]) for _, cells in body):
        header.pop()
    if len(header) > limits.COLUMNS:
        raise InputError(f"{place}: the table has more than {limits.COLUMNS:,} columns, which is the limit.")
    if not body:
        raise InputError(f"{place}: the table has a header but no rows. Add at least one.")

    notes += _stray_units(preview[:index], header, layout, file)
    blocks = _blocks(chain(body, rows), header, layout, file, notes)
    data = _evened(blocks, header, _most_rows(layout), ragged, file, notes)
    return line, _without_idle_headers(header, body, place, notes), data
