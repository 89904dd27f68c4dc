"""The parts of a page. The terminal and the HTML report show the same ones, each in its own way."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..analysis.answer import Data


@dataclass
class Lead:
    """The answer in a few plain sentences."""

    text: str
    badge: str = ""


@dataclass
class Text:
    text: str


@dataclass
class Code:
    text: str


@dataclass
class Table:
    """A header that starts with '>' marks a column of numbers."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    @property
    def columns(self) -> list[tuple[str, bool]]:
        return [(name.removeprefix(">"), name.startswith(">")) for name in self.header]


@dataclass
class Figure:
    """The chart of this name, and those whose names go on after a colon. The terminal leaves it out."""

    name: str


@dataclass
class Diagram:
    """Versions, voter and hardware. The terminal leaves it out."""

    design: Data


Block = Lead | Text | Code | Table | Figure | Diagram


@dataclass
class Section:
    title: str
    blocks: Sequence[Block]
    in_terminal: bool = True


Page = Iterator[Section]


def spread(size: int, most: int) -> list[int]:
    """At most `most` positions, evenly from the first to the last."""
    return list(range(size)) if size <= most else [round(step * (size - 1) / (most - 1)) for step in range(most)]
