"""Errors that say where the input is wrong and how to mend it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import NamedTuple

CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
"""Characters that no name may hold, and that a message shows escaped."""


class Place(NamedTuple):
    """Where a value came from."""

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}:{self.line}"


class InputError(ValueError):
    """Bad input. `messages` has one line for each problem found."""

    def __init__(self, *messages: str) -> None:
        super().__init__(*dict.fromkeys(messages))
        self.messages: tuple[str, ...] = self.args

    def __str__(self) -> str:
        return "\n".join(self.messages)


def closest(word: str, options: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The option that `word` most looks like, if any does."""
    folded = {option.lower(): option for option in options}
    matches = get_close_matches(word.lower()[:200], folded, 1, cutoff)
    return folded[matches[0]] if matches else None


def suggestion(word: str, options: Iterable[str]) -> str:
    """A sentence that offers the nearest option, or else lists the options."""
    options = list(options)
    if match := closest(word, options):
        return f"Did you mean '{match}'?"
    if not options:
        return "There are none to choose from."
    return f"Choose from {', '.join(options[:16])}{', …' if len(options) > 16 else '.'}"


def listed(words: Sequence[str], most: int = 9) -> str:
    """'a, b and c', cut short after so many."""
    words = [*words[: most - 1], f"{len(words) - most + 1} more"] if len(words) > most else words
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def shown(value: object) -> str:
    """A value as it should appear in a message."""
    if isinstance(value, dict | list | tuple):
        return "a mapping" if isinstance(value, dict) else "a list"
    text = CONTROL.sub(lambda mark: repr(mark[0])[1:-1], "empty" if value is None else str(value))
    return text if len(text) <= 60 else text[:57] + "..."
