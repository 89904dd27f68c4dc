"""Errors that say where the input is wrong and how to mend it."""

from __future__ import annotations

import re
from bisect import bisect
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from itertools import count
from typing import NamedTuple

CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
"""Characters that no name may hold, and that a message shows escaped."""
_SURROGATE = re.compile(r"[\ud800-\udfff]")
_MOST_SUGGESTIONS = 100
"""In one check. The command prints only half as many errors."""
_NEIGHBOURS = 25
"""Of a long list, so many options on each side of a word are compared with it."""
_LONGEST_WORD = 200

_suggestions_asked: ContextVar[Iterator[int] | None] = ContextVar("nvpopt suggestions", default=None)


class Place(NamedTuple):
    """Where a value came from."""

    file: str
    line: int | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}:{self.line}"


class InputError(ValueError):
    """Bad input. `messages` has one line for each problem found."""

    def __init__(self, *messages: str) -> None:
        super().__init__(*dict.fromkeys(writable(message).rstrip() for message in messages))
        self.messages: tuple[str, ...] = self.args

    def __str__(self) -> str:
        return "\n".join(self.messages)


def in_shell(path: object) -> str:
    """A path as a command must spell it. Double quotes work in the shells of every system."""
    return f'"{path}"' if re.search(r"[\s()&;'#]", str(path)) else str(path)


def writable(text: str) -> str:
    """Text that can be written as UTF-8. Half a character is spelt as its escape, so different texts stay different."""
    if text.isascii() or not _SURROGATE.search(text):
        return text
    paired = text.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")
    return paired.encode("utf-8", "backslashreplace").decode()


def _shortlist(word: str, options: Collection[str]) -> Collection[str]:
    """A slip leaves the start or the end of a word alone, so look near it in order of spelling, from either end."""
    if len(options) <= 4 * _NEIGHBOURS:
        return options

    def around(target: str, words: Iterable[str]) -> list[str]:
        ordered = sorted(words)
        place = bisect(ordered, target)
        return ordered[max(place - _NEIGHBOURS, 0) : place + _NEIGHBOURS]

    by_end = around(word[::-1], (option[::-1] for option in options))
    return [*around(word, options), *(option[::-1] for option in by_end)]


def closest(word: str, options: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The option that `word` most looks like, if any does."""
    folded = {option.lower()[:_LONGEST_WORD]: option for option in options}
    word = word.lower()[:_LONGEST_WORD]
    matches = get_close_matches(word, _shortlist(word, folded), 1, cutoff)
    return folded[matches[0]] if matches else None


@contextmanager
def few_suggestions() -> Iterator[None]:
    """Only the first errors within get a suggestion. Each reads all the options, so many would take quadratic time."""
    token = _suggestions_asked.set(count())
    try:
        yield
    finally:
        _suggestions_asked.reset(token)


def suggestion(word: str, options: Iterable[str]) -> str:
    """A sentence that offers the nearest option, or else lists the options. See also `few_suggestions`."""
    asked = _suggestions_asked.get()
    if asked is not None and next(asked) >= _MOST_SUGGESTIONS:
        return ""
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
    text = CONTROL.sub(lambda mark: repr(mark[0])[1:-1], "empty" if value is None else writable(str(value)))
    return text if len(text) <= 60 else text[:57] + "..."
