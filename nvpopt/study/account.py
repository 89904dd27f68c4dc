"""The account of what a study states and an answer does not rest on.

Every reader takes a list of `notes`, and adds to it sentences of three sorts:

- an `Unread`, for input that plays no part in the answer, or for a gap in it that flatters a part. The answer names it
  first, and a strict study refuses it;
- an `Understood`, for how a header or a layout was taken. Only `check` and the report's inputs show it;
- plain text, for any other doubt. It is a warning.

The first two are text as well, so whoever only prints the notes need not tell them apart.
"""

from __future__ import annotations

from typing import Any, Literal

from .errors import Place

UnreadKind = Literal["column", "unit", "row", "cell", "key", "source"]
REFUSED_IF_STRICT = ("column", "unit", "row", "cell")
"""A `key` of the study or a `source` of failure was read rightly, and it is the question that has no use for it."""


class Unread(str):
    """A sentence on something that is stated and not read, which keeps its parts.

    `subject` is the user's own name for it: a header, or a row's label. `problem` and `remedy` are whole sentences,
    and the first starts in lower case, since it follows the place.

    >>> print(Unread("row", Place("parts.csv", 9), "Total", "the row 'Total' is left out.", "Remove it."))
    parts.csv:9: the row 'Total' is left out. Remove it.
    """

    kind: UnreadKind
    place: Place
    subject: str
    problem: str
    remedy: str

    def __new__(cls, kind: UnreadKind, place: Place, subject: str, problem: str, remedy: str) -> Unread:
        note = super().__new__(cls, f"{place}: {problem} {remedy}")
        note.kind = kind
        note.place = place
        note.subject = subject
        note.problem = problem
        note.remedy = remedy
        return note

    def __getnewargs__(self) -> tuple[Any, ...]:
        """A study is pickled for the workers, with its notes."""
        return self.kind, self.place, self.subject, self.problem, self.remedy


class Understood(str):
    """A sentence on how the input was taken, where nothing of it was lost."""

    __slots__ = ()
