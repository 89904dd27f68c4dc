"""Recorded answers in rows that each hold one version's answer to one item."""

from __future__ import annotations

from array import array
from collections.abc import Collection, Iterable

import numpy as np

from ..errors import InputError, listed, shown
from ..files.cells import unsaved_error
from ..files.headers import offer
from ..files.tables import Table
from ..files.text import Row, clean
from .answer_codes import Block, Collector
from .closing_rows import without_totals
from .headers import ROLE_HEADERS
from .outcomes import Outcomes
from .selection import advice_on_repeats
from .spellings import EMPTY, Spellings, by_value

_ABSENT = -1
"""In place of an answer: the version has no row for the item."""


class LongAnswers:
    """Gathers the rows of one table, or of several."""

    def __init__(self) -> None:
        self.items: dict[str, int] = {}
        self._spellings = Spellings()
        self._truths = array("i")
        self._answers: dict[str, array[int]] = {}
        self._item_headers: list[str] = []
        """The header that names the items, and then the others that might."""

    def read(
        self, table: Table, rows: Iterable[Row], truth: int, roles: dict[str, int], version: str, task: str
    ) -> None:
        """If `version` is empty, each row names its own. The items of one `task` are not those of another."""
        item_column, answer_column = roles["item"], roles["answer"]
        item_header = table.columns[item_column].header
        rivals = [column.header for column in table.columns if column.key in ROLE_HEADERS["item"]]
        self._item_headers = list(dict.fromkeys([item_header, *rivals]))

        first_row: list[str] = []
        for line, cells in without_totals(table, rows, truth, [answer_column]):
            first_row = first_row or cells
            item = clean(cells[item_column])
            name = version or clean(cells[roles["version"]])
            answer = self._spellings[cells[answer_column]]
            right_answer = self._spellings[cells[truth]]
            if self._spellings.unsaved:
                raise unsaved_error(self._spellings.unsaved, table.place(line))
            if not item or not name:
                raise InputError(f"{table.place(line)}: the item or the version is empty. Fill it in.")

            if task:
                item = f"{task} {item}"
            position = self.items.setdefault(item, len(self.items))
            if not self._add_truth(position, right_answer):
                raise InputError(
                    f"{table.place(line)}: the item '{shown(item)}' had another right answer before. Give each item "
                    "its own ID, and one truth."
                )
            if not self._add_answer(position, name, answer):
                advice = advice_on_repeats(table, first_row, cells)
                raise InputError(
                    f"{table.place(line)}: {name} has a second answer to the item '{shown(item)}'. {advice}"
                )

    def _add_truth(self, position: int, truth: int) -> bool:
        """False if the item has another one."""
        if position == len(self._truths):
            self._truths.append(truth)
        known = self._truths[position]
        if known == EMPTY:
            self._truths[position] = truth
            return True
        texts = self._spellings.texts
        return truth in (EMPTY, known) or by_value(texts[truth]) == by_value(texts[known])

    def _add_answer(self, position: int, version: str, answer: int) -> bool:
        """False if the version has answered the item before."""
        if version not in self._answers:
            self._answers[version] = array("i")
        answers = self._answers[version]
        answers.extend([_ABSENT] * (position + 1 - len(answers)))
        if answers[position] != _ABSENT:
            return False
        answers[position] = answer
        return True

    def _no_shared_item(self, source: str) -> InputError:
        used, *others = self._item_headers
        remedy = f"Name the column that does, with {offer('item', next(iter(others), 'HEADER'))}."
        return InputError(f"{source}: no two versions have an item in common, so '{used}' names no items. {remedy}")

    def outcomes(self, truth: str, source: str, notes: list[str], declared: Collection[str]) -> Outcomes:
        names = list(self._answers)
        numbers = np.full((1 + len(names), len(self.items)), _ABSENT, dtype=np.int32)
        for row, recorded in zip(numbers, [self._truths, *self._answers.values()], strict=True):
            row[: len(recorded)] = recorded

        has_row = numbers[1:] != _ABSENT
        if len(names) > 1 and has_row.sum(axis=0).max() == 1:
            raise self._no_shared_item(source)
        absences = (~has_row).sum(axis=1).tolist()
        lacking = [f"{name} ({count:,})" for name, count in zip(names, absences, strict=True) if count]
        if lacking:
            notes.append(f"{source}: some items have no row for {listed(lacking)}. That counts as no answer.")
        numbers[numbers == _ABSENT] = EMPTY

        collector = Collector()
        collector.add(Block(numbers, np.ones(len(self.items), dtype=np.int64), self._spellings.texts))
        return collector.outcomes(names, truth, source, notes, declared)
