"""Rows such as Total or Accuracy below a table of answers.

An answer may be any text, and an item may be called `sum`. So a row must have such a label, hold only figures where
the answers stand, and also be of another kind than the items above it.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from ..account import Unread
from ..errors import shown
from ..files.summaries import is_summary_label
from ..files.tables import Table
from ..files.text import Row, Unsaved, clean

_SCORE_LABEL = re.compile(
    r"(% ?|number |no\. |# ?)?(accuracy|acc|score|correct|right|wrong|errors?|error rate)\W*", re.I
)
_FIGURE = re.compile(r"[+-]?[0-9]*[.,]?[0-9]+ ?%?|[0-9]+ ?/ ?[0-9]+")
_MOST_SUMMARIES = 12
_ROWS_HELD = 1000


def _is_figure(cell: str) -> bool:
    return isinstance(cell, Unsaved) or bool(_FIGURE.fullmatch(cell.strip()))


def _label_column(cells: list[str], answers: Sequence[int]) -> int | None:
    """Where the row has its label, if it reads like a summary."""
    figures = [cells[column] for column in answers if cells[column].strip()]
    if not figures or not all(map(_is_figure, figures)):
        return None
    for column, cell in enumerate(cells):
        if cell.strip() and not _is_figure(cell):
            return column if is_summary_label(cell) or _SCORE_LABEL.fullmatch(clean(cell)) else None
    return None


def _is_set_apart(cells: list[str], label: int, above: list[list[str]], truth: int, answers: Sequence[int]) -> bool:
    if any(other[label] == cells[label] for other in above):
        return False
    if not cells[truth].strip():
        return True
    answers_are_words = not any(_is_figure(other[column]) for other in above for column in answers)
    items_are_numbered = label != truth and all(re.search(r"\d|^\s*$", other[label]) for other in above)
    return answers_are_words or items_are_numbered or _holds_sums(cells, above, answers)


def _holds_sums(cells: list[str], above: list[list[str]], answers: Sequence[int]) -> bool:
    try:
        return all(sum(float(other[column] or 0) for other in above) == float(cells[column]) for column in answers)
    except ValueError:
        return False


def without_totals(table: Table, rows: Iterable[Row], truth: int, answers: Sequence[int]) -> Iterator[Row]:
    """The rows of items. `answers` are the columns that hold the versions' answers."""
    rows = iter(rows)
    held = list(islice(rows, _ROWS_HELD))
    while more := list(islice(rows, _ROWS_HELD)):
        yield from held[:-_ROWS_HELD]
        held = held[-_ROWS_HELD:] + more

    labels: dict[int, int] = {}
    for position in range(len(held) - 1, max(len(held) - 1 - _MOST_SUMMARIES, 0), -1):
        label = _label_column(held[position][1], answers)
        if label is None:
            break
        labels[position] = label
    end = len(held) - len(labels)
    yield from held[:end]

    above = [cells for _, cells in held[:end]]
    for position, label in sorted(labels.items()):
        line, cells = held[position]
        name = clean(cells[label])
        if _is_set_apart(cells, label, above, truth, answers):
            problem = f"the row '{shown(name)}' is a summary of the others, so it is left out."
            table.notes.append(Unread("row", table.place(line), name, problem, "Remove it, or rename an item."))
        else:
            table.notes.append(
                f"{table.place(line)}: the row '{shown(name)}' is read as an item. If it is a summary, remove it."
            )
            yield line, cells
