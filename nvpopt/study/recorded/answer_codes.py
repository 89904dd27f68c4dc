"""Answers as numbers: which of an item's answers are right, and which are alike. That is all that a voter needs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from ...evaluators.base import Array
from ...evaluators.plurality import RIGHT, SILENT
from ..account import Unread
from ..errors import InputError, Place, listed, shown
from ..readings import ignore_list
from . import spellings
from .outcomes import Outcomes, merge_equal_rows
from .spellings import EMPTY

_OFTEN_SILENT = 0.2
"""A version that leaves more than this share of the items unanswered gets a warning."""
_MOST_VERSIONS_IN_A_BYTE = 250
_SAME_NUMBER = "answers count as the same number though they are written differently, such as {example}."
_REMARKS = {
    "by value": _SAME_NUMBER,
    "list": "the truth is a list, such as {example}. Each of its answers counts as right, and they vote as one.",
}
"""What may surprise the user in how answers were compared."""
_DOUBTS = {
    "leading zeros": (_SAME_NUMBER, "If they are codes in which each zero counts, put a letter before each."),
    "spellings": (
        "answers differ only in case, spacing or notation, such as {example}. They count as different.",
        "If they are the same, spell them alike.",
    ),
    "parts of the truth": (
        "an answer is one of several parts of the truth, such as {example}. It counts as wrong.",
        'If each part is right, write them as a list: ["A", "B"].',
    ),
}
"""Likewise, where the other reading is as likely, so that an answer says it first. Each has its remedy."""


class Block(NamedTuple):
    """Some of the items."""

    numbers: Array
    """(1 + versions) × items: the truth and then each answer, as places in `texts`."""
    counts: Array
    texts: list[str]

    def only(self, items: Array) -> Block:
        return Block(self.numbers[:, items], self.counts[items], self.texts)


def _codes(numbers: Array) -> Array:
    """Versions × items, as `evaluators.plurality` wants them. Wrong answers are numbered as they appear."""
    truth, answers = numbers[0], numbers[1:]
    dtype = np.uint8 if len(answers) < _MOST_VERSIONS_IN_A_BYTE else np.uint16
    codes = np.where(answers == truth, RIGHT, SILENT).astype(dtype)
    uncoded = (answers != truth) & (answers != EMPTY)
    latest_code: Array = np.full(len(truth), SILENT, dtype=dtype)
    for version, answer in enumerate(answers):
        alike = (answers[version:] == answer) & uncoded[version]
        latest_code += uncoded[version]
        np.copyto(codes[version:], latest_code, where=alike)
        uncoded[version:] &= ~alike
    return codes


def _first_alike(forms: list[str]) -> Array:
    """For each form, the place at which it first stands."""
    first: dict[str, int] = {}
    return np.array([first.setdefault(form, place) for place, form in enumerate(forms)], dtype=np.int32)


def _texts_in(block: Block, numbers: Array) -> set[str]:
    return {block.texts[number] for number in np.unique(numbers).tolist()}


def _doubtful(place: Place, subject: str, problem: str, remedy: str) -> Unread:
    return Unread("cell", place, subject, problem, f"{remedy} Otherwise write {ignore_list([subject])}.")


class Collector:
    """Takes the items block by block, and keeps a byte for each answer.

    What `N/A` or a list means shows only in the table as a whole, so the items that hold one wait until the end.
    """

    def __init__(self) -> None:
        self._codes: list[Array] = []
        self._counts: list[Array] = []
        self._waiting: list[Block] = []
        self._unlabelled = 0
        self._doubted_items: Counter[str] = Counter()
        self._examples: dict[str, str] = {}
        self._first_miss = ""

    def add(self, block: Block) -> None:
        block = block.only(block.counts > 0)
        must_wait = np.array([spellings.depends_on_the_table(text) for text in block.texts])
        if must_wait.any():
            waits = np.asarray(must_wait[block.numbers].any(axis=0))
            self._waiting.append(block.only(waits))
            block = block.only(~waits)
        self._code(block, lists_are_choices=False)

    def _doubt(self, kind: str, items: int, example: str) -> None:
        self._doubted_items[kind] += int(items)
        self._examples.setdefault(kind, example)

    def _code(self, block: Block, lists_are_choices: bool) -> None:
        labelled = block.numbers[0] != EMPTY
        self._unlabelled += int(block.counts[~labelled].sum())
        block = block.only(labelled)

        values = [spellings.by_value(text) for text in block.texts]
        by_value = _first_alike(values)
        loosely = _first_alike([spellings.loosely(value) for value in values])
        pairs = zip(block.texts, values, strict=True)
        as_codes = _first_alike([text if spellings.has_leading_zero(text) else value for text, value in pairs])
        self._compare_readings("by value", block, np.arange(len(values)), as_codes)
        self._compare_readings("leading zeros", block, as_codes, by_value)
        self._compare_readings("spellings", block, by_value, loosely)

        numbers = by_value[block.numbers]
        self._match_parts(block, numbers, values, lists_are_choices)
        self._codes.append(_codes(numbers).T)
        self._counts.append(block.counts)
        if block.counts.size and not self._first_miss:
            truth, *answers = (shown(block.texts[number]) for number in block.numbers[:, 0])
            self._first_miss = f"'{max(answers, key=bool)}' where the truth is '{truth}'"

    def _compare_readings(self, kind: str, block: Block, strict: Array, lenient: Array) -> None:
        """Count the items on which it matters whether texts are compared by `strict` or by `lenient`."""
        if np.array_equal(strict, lenient):
            return
        differs = (_codes(strict[block.numbers]) != _codes(lenient[block.numbers])).any(axis=0)
        if not differs.any():
            return
        cells = block.numbers[:, differs.argmax()].tolist()
        twins = next((a, b) for a in cells for b in cells if lenient[a] == lenient[b] and strict[a] != strict[b])
        example = " and ".join(f"'{shown(block.texts[number])}'" for number in twins)
        self._doubt(kind, block.counts[differs].sum(), example)

    def _match_parts(self, block: Block, numbers: Array, values: list[str], lists_are_choices: bool) -> None:
        """In `numbers`, an answer that its item's list of right answers holds becomes the truth itself."""
        has_parts = np.array([spellings.has_parts(value) for value in values])
        for item in np.flatnonzero(has_parts[numbers[0]]).tolist():
            truth, *answers = (values[number] for number in numbers[:, item].tolist())
            accepted = spellings.members(truth) if lists_are_choices else None
            if accepted is not None:
                is_accepted = np.array([answer in accepted for answer in answers])
                numbers[1:, item][is_accepted] = numbers[0, item]
                self._doubt("list", block.counts[item], shown(truth))
            elif partial := spellings.pieces(truth).intersection(answers):
                example = f"'{shown(min(partial))}' of '{shown(truth)}'"
                self._doubt("parts of the truth", block.counts[item], example)

    def _code_waiting_items(self, place: Place) -> list[str]:
        """Settle what the marks and the lists mean, and return what the user should know of that."""
        truths: set[str] = set()
        answers: set[str] = set()
        scored_right: set[str] = set()
        for block in self._waiting:
            truths |= _texts_in(block, block.numbers[0])
            answers |= _texts_in(block, block.numbers[1:])
            answered_right = (block.numbers[1:] == block.numbers[0]).any(axis=0)
            scored_right |= _texts_in(block, block.numbers[0, answered_right])

        # A mark that some version gives just where it is the truth is a class like any other.
        marks = set(filter(spellings.is_mark_of_nothing, truths | answers))
        blanks = marks - scored_right
        # Versions that answer with lists are asked for a whole list, as in tagging.
        lists_are_choices = all(spellings.members(answer) is None for answer in answers)
        for block in self._waiting:
            is_blank = np.array([text in blanks for text in block.texts])
            numbers = np.where(is_blank[block.numbers], EMPTY, block.numbers)
            self._code(block._replace(numbers=numbers), lists_are_choices)

        excuses = set(filter(spellings.is_excuse, truths | answers)) - scored_right
        notes = [f"{place}: '{shown(text)}' is read as an empty cell, and so as no answer." for text in sorted(blanks)]
        remedy = "If it means that there is none, empty those cells."
        for text in sorted((excuses | marks) - blanks):
            problem = f"'{shown(text)}' counts like any other answer."
            if text in scored_right:
                notes.append(f"{place}: {problem} {remedy}")
            else:
                notes.append(_doubtful(place, text, problem, remedy))
        return notes

    def _comparison_notes(self, place: Place) -> Iterator[str]:
        for kind, items in self._doubted_items.items():
            start, example = f"on {items:,} of the items,", self._examples[kind]
            if kind in _REMARKS:
                yield f"{place}: {start} {_REMARKS[kind].format(example=example)}"
            else:
                problem, remedy = _DOUBTS[kind]
                yield _doubtful(place, kind, f"{start} {problem.format(example=example)}", remedy)

    def outcomes(
        self, names: list[str], truth: str, source: str, notes: list[str], declared: Collection[str]
    ) -> Outcomes:
        """`truth` is the header of the right answers, and `declared` are the names known to be of versions."""
        place = Place(source)
        doubts = self._code_waiting_items(place)
        codes = np.vstack(self._codes)
        if not len(codes):
            raise InputError(f"{source}: no item has a right answer under '{truth}'. Fill that column in.")
        if (codes != RIGHT).all():
            raise InputError(
                f"{source}: no answer equals the one under '{truth}', such as {self._first_miss}. Write both alike, "
                "or name the column that holds the right answers."
            )
        answers, counts = merge_equal_rows(codes, np.concatenate(self._counts))

        doubts += self._comparison_notes(place)
        doubts += _version_notes(place, names, answers, counts, declared)
        notes = [*notes, *doubts]
        if self._unlabelled:
            problem = f"{self._unlabelled:,} of the items have no right answer stated, so they are left out."
            notes.append(Unread("row", place, "items without a truth", problem, "Fill it in, or remove them."))
        return Outcomes(tuple(names), answers != RIGHT, counts, source, tuple(dict.fromkeys(notes)), answers, truth)


def _version_notes(
    place: Place, names: list[str], answers: Array, counts: Array, declared: Collection[str]
) -> Iterator[str]:
    """Warnings of versions that look too good or too bad to be true."""
    items = int(counts.sum())
    silent = {name: int(counts[codes == SILENT].sum()) for name, codes in zip(names, answers.T, strict=True)}
    right = {name: int(counts[codes == RIGHT].sum()) for name, codes in zip(names, answers.T, strict=True)}

    gaps = [f"{name}: {count:,}" for name, count in silent.items() if count > _OFTEN_SILENT * items]
    if gaps:
        yield f"{place}: some versions often give no answer ({', '.join(gaps[:8])} of {items:,} items)."
    never_right = [name for name in names if not right[name]]
    if never_right:
        yield f"{place}: no answer of {listed(never_right)} is right. Check that they are written like the truth."
    perfect = [name for name in names if right[name] == items]
    advice = "Check that this is no second copy of the truth."
    undeclared = [name for name in perfect if name not in declared]
    if undeclared:
        remedy = f"{advice} If it is one, list it under 'ignore'. If not, name it in the versions table."
        yield Unread("cell", place, ", ".join(undeclared), f"every answer of {listed(undeclared)} is right.", remedy)
    elif len(perfect) == len(names):
        yield f"{place}: every answer of {listed(perfect)} is right. {advice}"
