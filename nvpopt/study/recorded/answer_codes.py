"""Answers as numbers: which of an item's answers are right, and which are alike. That is all that a voter needs."""

from __future__ import annotations

import re
from decimal import Decimal, localcontext

import numpy as np

from ...evaluators.base import Array
from ...evaluators.plurality import RIGHT, SILENT
from ..errors import InputError, shown
from ..files.text import Unsaved, clean
from .outcomes import Outcomes

EMPTY = 0
_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?")


def _by_value(text: str) -> str:
    if not _NUMBER.fullmatch(text):
        return text
    with localcontext(prec=len(text), Emax=10**8, Emin=-(10**8)):
        return str(Decimal(text).normalize() or 0)


class Spellings(dict[str, int]):
    """A number for each cell, the same for equal answers: text is trimmed, and numbers go by their value."""

    def __init__(self) -> None:
        self.answers = {"": EMPTY}
        self.unsaved: Unsaved | None = None

    def __missing__(self, cell: str) -> int:
        self.unsaved = self.unsaved or (cell if isinstance(cell, Unsaved) else None)
        self[cell] = number = self.answers.setdefault(_by_value(clean(cell)), len(self.answers))
        return number

    def loosely(self) -> Array:
        """For each number, the first one whose answer differs from it at most in case and spacing."""
        first: dict[str, int] = {}
        return np.array([first.setdefault("".join(text.casefold().split()), i) for text, i in self.answers.items()])


def _codes(numbers: Array) -> Array:
    """From the truth and then each version × items. Wrong answers are numbered in the order in which they appear."""
    truth, given = numbers[0], numbers[1:]
    codes = np.where(given == truth, RIGHT, SILENT).astype(np.uint8 if len(given) < 250 else np.uint16)
    waiting, latest = (given != truth) & (given != EMPTY), np.full(len(truth), SILENT, dtype=codes.dtype)
    for version, own in enumerate(given):
        alike = (given[version:] == own) & waiting[version]
        latest += waiting[version]
        np.copyto(codes[version:], latest, where=alike)
        waiting[version:] &= ~alike
    return codes


class Collector:
    """Takes the items block by block, and keeps a byte for each answer."""

    def __init__(self) -> None:
        self._codes: list[Array] = []
        self._counts: list[Array] = []
        self._unlabelled = self._near_misses = 0
        self._example = ""

    def add(self, numbers: Array, counts: Array, spellings: Spellings) -> None:
        """`numbers` has a row for the truth and one for each version, and a column for each item."""
        labelled = numbers[0] != EMPTY
        self._unlabelled += int(counts[~labelled].sum())
        numbers, counts = numbers[:, labelled & (counts > 0)], counts[labelled & (counts > 0)]
        codes, loose = _codes(numbers), spellings.loosely()
        self._codes.append(codes.T)
        self._counts.append(counts)
        if len(set(loose.tolist())) < len(loose) and (items := (_codes(loose[numbers]) != codes).any(axis=0)).any():
            self._near_misses += int(counts[items].sum())
            own, texts = np.unique(numbers[:, items.argmax()]), list(spellings.answers)
            twins = next(own[same] for each in own if (same := loose[own] == loose[each]).sum() > 1)
            self._example = self._example or " and ".join(f"'{shown(texts[each])}'" for each in twins[:2])

    def _notes(self, names: list[str], answers: Array, counts: Array) -> list[str]:
        notes = []
        if self._unlabelled:
            notes.append(f"{self._unlabelled:,} of the items have no right answer stated, so they are left out.")
        if self._near_misses:
            notes.append(
                f"on {self._near_misses:,} of the items, answers differ only in case or spacing, such as "
                f"{self._example}. They count as different. If they are the same, spell them alike."
            )
        silent = {name: int(counts[own == SILENT].sum()) for name, own in zip(names, answers.T, strict=True)}
        if gaps := [f"{name}: {n:,}" for name, n in silent.items() if n > 0.2 * counts.sum()]:
            notes.append(f"some versions often give no answer ({', '.join(gaps[:8])} of {counts.sum():,} items).")
        return notes

    def outcomes(self, names: list[str], truth: str, source: str, notes: list[str]) -> Outcomes:
        codes = np.ascontiguousarray(np.vstack(self._codes))
        if not len(codes):
            raise InputError(f"{source}: no item has a right answer under '{truth}'. Fill that column in.")
        _, first, which = np.unique(codes.view(f"V{codes[0].nbytes}").ravel(), return_index=True, return_inverse=True)
        answers, counts = codes[first], np.zeros(len(first), dtype=np.int64)
        np.add.at(counts, which, np.concatenate(self._counts))
        notes = [*notes, *(f"{source}: {note}" for note in self._notes(names, answers, counts))]
        if (answers != RIGHT).all():
            notes.append(f"{source}: no answer equals the one under '{truth}'. Check that both are written alike.")
        return Outcomes(tuple(names), answers != RIGHT, counts, source, tuple(dict.fromkeys(notes)), answers, truth)
