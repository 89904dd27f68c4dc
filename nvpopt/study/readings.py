"""The record of how each table was read, and what `ignore` leaves out of it on purpose."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from .account import Understood, Unread
from .document import Document, Keys, Reading, yaml_scalar
from .errors import Place, listed
from .files.column_units import is_unit_of_time
from .files.headers import Column
from .files.text import column_key, is_data

_NUMBER = re.compile(r"[+−-]?[\d.,]*\d[\d.,]*([eE][+−-]?\d+)?\s*(%|FIT|/\s*\w+)?")
_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?([./])\d\d?\1\d{2,4}")
_FIGURE_IN_WORDS = re.compile(r"(?<![\w.])\d[\d.,]*\s*(?:%|per ?cent|(?P<word>[^\W\d]{2,}|[sh]\b))")
_LIKE_A_CURRENCY = re.compile(r"(\w+_)?(currency|curr\.?|ccy|währung|devise)")
_LIKE_A_GROUP = re.compile(r"(?<![a-z])(ccf|common_cause|(cc|beta|β)_gr)")


def _names(value: object) -> list[str]:
    if value is None:
        return []
    return [str(name) for name in value] if isinstance(value, list) else [str(value)]


def ignored_names(document: Document, table: Keys = ()) -> list[str]:
    """All that `ignore` lists for a table, as it was written."""
    names = _names(document.get(("ignore",)))
    if table in document.readings:
        return names + document.readings[table].ignored
    return names + _names(document.get((*table, "ignore"))) if table else names


def ignored_keys(document: Document, table: Keys = ()) -> set[str]:
    """The same, in the spelling by which headers are compared."""
    return {column_key(name) for name in ignored_names(document, table)}


@contextmanager
def reading_of(document: Document, table: Keys) -> Iterator[list[Column]]:
    """Keep the record of a table that is read within. Its reader adds the columns to the list that this gives.

    After a setting has changed a cell, a table is read again under its keys. It then keeps the record of its file.
    """
    earlier = document.readings.get(table)
    if earlier and (earlier.place != document.place(*table) or not isinstance(document.get(table), list)):
        del document.readings[table]
        earlier = None
    beside_file = _names(document.get((*table, "ignore")))
    skipped = headers_to_skip(document, table)
    columns: list[Column] = []
    other_notes, document.notes = document.notes, []
    try:
        yield columns
    finally:
        notes, document.notes = document.notes, other_notes
    if earlier:
        known = {column.key for column in earlier.columns}
        added = [column for column in columns if column.key not in known]
        document.readings[table] = earlier._replace(columns=earlier.columns + added)
    else:
        distinct = list(dict.fromkeys(columns))
        document.readings[table] = Reading(document.place(*table), distinct, notes, beside_file, skipped)


def headers_to_skip(document: Document, table: Keys) -> set[str]:
    """For a table's first reading only. Later its columns bear their keys, of which one may be an ignored header."""
    return set() if table in document.readings else ignored_keys(document, table)


def drop_ignored(document: Document, table: Keys) -> None:
    """Take the ignored columns and rows out of a table that has been read.

    The reader has left out the columns already, unless `ignore` was set afterwards. A name means a row only if no
    column has it, and only as it is spelt, so that ignoring the column 'Stock' loses no part called 'stock'.
    """
    names, rows = ignored_names(document, table), document.get(table)
    if not names or not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        return
    reading = document.readings[table]
    keys = ignored_keys(document, table) - reading.skipped
    unwanted = {column.key for column in reading.columns if column.key and column_key(column.header) in keys}
    headers = {column_key(column.header) for column in reading.columns}
    labels = [name for name in names if column_key(name) not in headers]
    kept = [index for index, row in enumerate(rows) if row.get("name") not in labels]
    if not unwanted and len(kept) == len(rows):
        return

    notes = [
        Understood(f"{document.place(*table, index)}: the row '{row['name']}' is left out, as 'ignore' says.")
        for index, row in enumerate(rows)
        if row.get("name") in labels
    ]
    columns = [column._replace(key="") if column.key in unwanted else column for column in reading.columns]
    document.readings[table] = reading._replace(columns=columns, notes=reading.notes + notes)

    places = [document.place(*table, index) for index in kept]
    rows = [{key: cell for key, cell in rows[index].items() if key not in unwanted} for index in kept]
    document.put(table, rows, document.place(*table))
    document.places.update({(*table, index): place for index, place in enumerate(places)})
    document.tables_read[table] = document.get(table)


def notes_of(document: Document) -> list[str]:
    """All that the readers noted, less what they said of things that are ignored on purpose."""
    by_table: dict[Keys, list[str]] = {(): document.notes}
    for table, reading in document.readings.items():
        if document.get(table) is not None:
            by_table[table] = reading.notes
    kept = []
    for table, notes in by_table.items():
        ignored = ignored_keys(document, table)
        kept += [note for note in notes if not (isinstance(note, Unread) and column_key(note.subject) in ignored)]
    return kept


def holds_numbers(cells: Sequence[object]) -> bool:
    """Some cell is a number, a rate or a percentage; or at least half of them are amounts, such as '6 wk' or '$40'."""
    texts = [str(cell).strip() for cell in cells if cell is not None]
    texts = [text for text in texts if text and not _DATE.fullmatch(text)]
    amounts = [text for text in texts if is_data(text) and re.search(r"\d", text)]
    return any(_NUMBER.fullmatch(text[:60]) for text in texts) or 2 * len(amounts) >= len(texts) > 0


def _words_a_figure(text: str) -> bool:
    """As 'ca. 90%' and 'about 30 s' do."""
    return any(not match["word"] or is_unit_of_time(match["word"]) for match in _FIGURE_IN_WORDS.finditer(text[:60]))


def _texts(cells: Sequence[object]) -> list[str]:
    """The cells that are not empty. They are not asked for their truth, which pandas' NA refuses to give."""
    return [str(cell) for cell in cells if cell is not None and str(cell)]


def qualifies_figures(header: str, cells: Sequence[object]) -> bool:
    """A column of text that would change the answer: it ties parts in groups, or holds the units of another column."""
    texts = {text.strip() for text in _texts(cells)} - {""}
    if not texts:
        return False
    if len(texts) > 1 and _LIKE_A_CURRENCY.fullmatch(column_key(header)):
        return True
    return bool(_LIKE_A_GROUP.search(column_key(header))) or all(map(is_unit_of_time, texts))


def bears_on_figures(header: str, cells: Sequence[object]) -> bool:
    """A column that is more than labels."""
    texts = _texts(cells)
    are_worded_figures = 2 * sum(map(_words_a_figure, texts)) >= len(texts) > 0
    return holds_numbers(cells) or are_worded_figures or qualifies_figures(header, cells)


def ignore_list(names: Sequence[str]) -> str:
    """The line of a study that ignores these names."""
    return f"ignore: [{', '.join(map(yaml_scalar, names))}]"


def unknown_columns(place: Place, cells_by_header: Mapping[str, Sequence[object]], hint: str = "") -> list[str]:
    """The notes on a table's columns that nothing claims. Figures are unread, and labels are worth only a warning."""
    numeric = [header for header, cells in cells_by_header.items() if bears_on_figures(header, cells)]
    notes: list[str] = []
    if numeric:
        quoted = listed([f"'{header}'" for header in numeric], len(numeric))
        problem = f"the columns {quoted} are not known, so they are ignored."
        if len(numeric) == 1:
            problem = f"the column {quoted} is not known, so it is ignored."
        remedy = f"Map a header under 'columns', add it up under 'resources', or write {ignore_list(numeric)}."
        if any(all(map(is_unit_of_time, _texts(cells_by_header[header]))) for header in numeric):
            hint = f"A unit counts only in its number's own cell or header. {hint}".strip()
        notes.append(Unread("column", place, ", ".join(numeric), problem, f"{hint} {remedy}".strip()))
    for header in cells_by_header:
        if header not in numeric:
            notes.append(f"{place}: the column '{header}' is not known, so it is ignored. {hint}".strip())
    return notes
