"""Recorded answers in a table with a row for each item, and a column for each version."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection
from itertools import chain, islice, pairwise
from operator import itemgetter

import numpy as np

from ..account import Understood, Unread
from ..errors import InputError, shown
from ..files.cells import unsaved_error
from ..files.headers import offer
from ..files.json_lines import JSON_SUFFIXES
from ..files.tables import Table
from ..files.text import Row
from .answer_codes import Block, Collector
from .closing_rows import without_totals
from .headers import LIKE_THE_TRUTH, ROLE_HEADERS
from .outcomes import Outcomes
from .spellings import Spellings, is_right, members, value_of
from .verdicts import count_in

_CELLS_AT_ONCE = 200_000
_ENOUGH_TO_JUDGE = 7
"""In more cells than this, a version repeats an answer or hits a right one."""
_CHANCE_HITS = 0.02
"""The share of items on which an ID may equal the truth by chance."""
_ALSO_THE_TRUTH = re.compile(r"answers?|key|solution|expected|actual|correct|gt|class|.*_(label|truth)")

_ID, _COPY, _NEVER_RIGHT = "looks like an ID", "repeats the truth", "holds none of the right answers"


def _counts_up(cells: list[str]) -> bool:
    if len(cells) <= 5 or not all(cell.isascii() and cell.isdigit() for cell in cells):
        return False
    numbers = [int(cell[-15:]) for cell in cells]
    return all(second == first + 1 for first, second in pairwise(numbers))


def _is_named_like_the_truth(key: str) -> bool:
    innermost = key.rpartition(".")[2]
    if LIKE_THE_TRUTH.fullmatch(innermost):
        return True
    return bool(_ALSO_THE_TRUTH.fullmatch(innermost)) and "pred" not in key


def _why_no_version(key: str, cells: list[str], truths: list[str], is_item: bool) -> str | None:
    """Why a column is none of a version, going by its header's key and its first cells."""
    answers = [value for value in map(value_of, cells) if value]
    hits = sum(map(is_right, cells, truths))
    all_differ = len(set(answers)) == len(cells) > (1 if is_item else _ENOUGH_TO_JUDGE)
    if _counts_up(cells) or (all_differ and hits <= _CHANCE_HITS * len(cells)):
        return _ID
    if hits == sum(bool(truth.strip()) for truth in truths) > 0 and _is_named_like_the_truth(key):
        return _COPY

    right_answers = set(map(value_of, truths))
    for truth in list(right_answers):
        right_answers |= members(truth) or set()
    if len(answers) > _ENOUGH_TO_JUDGE and right_answers.isdisjoint(answers):
        return _NEVER_RIGHT
    return _ID if is_item and not hits else None


def _version_columns(
    table: Table, head: list[Row], truth: int, item: int | None, declared: Collection[str]
) -> list[int]:
    """A column that the versions table names is a version in any case."""
    truths = [cells[truth] for _, cells in head]
    reasons: dict[int, str | None] = {}
    for index, (key, header, *_) in enumerate(table.columns):
        if index == truth or not key or (key == "count" and header not in declared):
            continue
        is_declared = header in declared or header.partition(".")[2] in declared
        cells = [cells[index] for _, cells in head]
        reasons[index] = None if is_declared else _why_no_version(key, cells, truths, index == item)

    versions = [index for index, reason in reasons.items() if reason is None]
    if not versions and _NEVER_RIGHT in reasons.values():
        column = next(index for index, reason in reasons.items() if reason == _NEVER_RIGHT)
        raise InputError(
            f"{table.place()}: no answer equals the one under '{table.columns[truth].header}', such as "
            f"'{shown(head[0][1][column])}' where the truth is '{shown(truths[0])}'. Write both alike. For a long "
            f"table, name its columns with {offer('version')}."
        )
    for index, reason in reasons.items():
        header = table.columns[index].header
        problem = f"the column '{header}' {reason}, so it is not taken for a version."
        if reason == _NEVER_RIGHT:
            remedy = "If it is one, write its answers like the truth. If not, list it under 'ignore'."
            table.notes.append(Unread("column", table.place(), header, problem, remedy))
        elif reason == _COPY:
            table.notes.append(f"{table.place()}: {problem} If it is one, name it in the versions table.")
        elif reason == _ID:
            table.notes.append(Understood(f"{table.place()}: {problem}"))
    return versions


def _version_names(table: Table, columns: list[int], truth: int) -> list[str]:
    names = [table.columns[index].header for index in columns]
    outer_keys = {name.partition(".")[0] for name in names}
    if table.file.lower().endswith(JSON_SUFFIXES) and len(names) > 1 and len(outer_keys) == 1:
        names = [name.partition(".")[2] or name for name in names]  # all are keys of one inner record
    if not names or len(set(names)) < len(names):
        raise InputError(
            f"{table.place()}: the header must name each version once, above answers that are written like those "
            f"under '{table.columns[truth].header}'. For a long table, name its columns with {offer('version')}."
        )
    return names


def _check_repeats(table: Table, head: list[Row], versions: list[int], declared: Collection[str]) -> None:
    """An item that comes up again shows a long table whose headers were not known, or several runs."""
    for index, column in enumerate(table.columns):
        if column.key not in ROLE_HEADERS["item"] or index in versions:
            continue
        item, times = Counter(cells[index] for _, cells in head).most_common(1)[0]
        if times == 1 or not item.strip():
            continue
        repeat = f"{table.place()}: '{shown(item)}' stands {times} times under '{column.header}'"
        headers = [table.columns[version] for version in versions]
        if any(column.key in ROLE_HEADERS["answer"] and column.header not in declared for column in headers):
            raise InputError(f"{repeat}, as in a long table. Name the column of versions with {offer('version')}.")
        table.notes.append(
            f"{repeat}, and each row counts as an item of its own. If they are runs, such as epochs or filters, "
            "choose one with {file: …, where: {COLUMN: VALUE}}."
        )
        return


def _block(table: Table, rows: list[Row], columns: list[int], weight: int | None) -> Block:
    spellings = Spellings()
    pick = itemgetter(*columns)
    picked = chain.from_iterable(pick(cells) for _, cells in rows)
    numbers = np.fromiter(map(spellings.__getitem__, picked), dtype=np.int32).reshape(len(rows), -1)
    if spellings.unsaved:
        line = next(line for line, cells in rows if spellings.unsaved in cells)
        raise unsaved_error(spellings.unsaved, table.place(line))
    counts = np.ones(len(rows), dtype=np.int64)
    if weight is not None:
        counts[:] = [count_in(cells[weight], f"{table.place(line)}: count") for line, cells in rows]
    return Block(np.ascontiguousarray(numbers.T), counts, spellings.texts)


def read_wide(table: Table, head: list[Row], truth: int, item: int | None, declared: Collection[str]) -> Outcomes:
    """`head` are the first rows, which have been taken from the table."""
    versions = _version_columns(table, head, truth, item, declared)
    names = _version_names(table, versions, truth)
    _check_repeats(table, head, versions, declared)
    columns = [truth, *versions]
    weight = next((index for index, key in enumerate(table.keys) if key == "count" and index not in columns), None)

    collector = Collector()
    rows = without_totals(table, chain(head, table.rows), truth, versions)
    while some_rows := list(islice(rows, 1 + _CELLS_AT_ONCE // len(table.columns))):
        collector.add(_block(table, some_rows, columns, weight))
    return collector.outcomes(names, table.columns[truth].header, table.file, table.notes, declared)
