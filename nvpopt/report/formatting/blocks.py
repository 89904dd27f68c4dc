"""The parts of a page. The terminal and the HTML report show the same ones, each in its own way."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum, auto

from ...answers.commands import Solved
from ...answers.records import Data, DesignEntry
from ...problems.designs.layout import DesignData
from ...problems.designs.naming import Naming
from ...problems.metrics.presentation import CurveKind

_MOST_DRAWN = 2000
KEY = re.compile(r"`([^`]+)`")
"""In any text: something to type, such as the key of a metric."""


@dataclass
class Lead:
    """The answer in a few plain sentences."""

    text: str
    badge: str = ""


@dataclass
class Text:
    text: str


@dataclass
class Caveat(Text):
    """A warning that stands beside the answer."""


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

    @property
    def least_width(self) -> int:
        """About how many characters wide it is, with its text wrapped as far as stays readable."""
        total = 0
        for index, (name, numeric) in enumerate(self.columns):
            cells = [row[index] for row in self.rows[:100]]
            longest_cell = max(map(len, cells), default=0)
            words = KEY.sub("", " ".join([name, *cells])).split()
            longest_word = max(map(len, words), default=0)
            looks_numeric = all(cell[:1].isdigit() and len(cell) < 20 for cell in cells if cell)
            wrapped = min(longest_cell, 12 + longest_cell // 5)  # to about five lines
            width = longest_cell if numeric or looks_numeric else wrapped
            total += 1 + max(width, longest_word)
        return total


class Chart(StrEnum):
    """The kinds of chart, besides the curves of `CurveKind`. The values are the public names of `nvpopt.charts`."""

    BREAKEVEN = auto()
    CAPACITY = auto()
    CAUSES = auto()
    COFAILURES = auto()
    COINCIDENCES = auto()
    COSTS = auto()
    DURATIONS = auto()
    ENSEMBLE = auto()
    FEASIBILITY = auto()
    FRONT = auto()
    GROWTH = auto()
    INTERVALS = auto()
    NINES = auto()
    SAME_WRONG = auto()
    SAWTOOTH = auto()
    SIMULATION = auto()
    SWEEP = auto()
    TORNADO = auto()


@dataclass(frozen=True)
class Figure:
    """Which chart: a topic yields each of its charts under one, and a page places them with one.

    The terminal leaves it out.
    """

    kind: Chart | CurveKind
    subject: str | None = None
    """What tells several charts of a kind apart, such as a metric. On a page, None stands for all of the kind."""

    def __str__(self) -> str:
        return str(self.kind) if self.subject is None else f"{self.kind}:{self.subject}"

    def places(self, name: str) -> bool:
        """Whether the chart of that name belongs here."""
        if self.subject is None:
            return name.partition(":")[0] == self.kind
        return name == str(self)


@dataclass
class Diagram:
    """Versions, voter and hardware. The terminal leaves it out."""

    design: DesignData
    naming: Naming
    ties: Data | None = None
    """The fixed parts in series, and each row's common cause and dependencies."""
    in_series: bool = True


@dataclass
class StructureDiagram:
    """The blocks, with a design in them. The terminal leaves it out."""

    layout: Data


@dataclass
class Explorer:
    """The answer's designs in linked views, with controls to filter them. The terminal leaves it out."""


Block = Lead | Text | Code | Table | Figure | Diagram | StructureDiagram | Explorer


@dataclass
class Section:
    title: str
    blocks: Sequence[Block]
    is_detail: bool = False
    """The terminal prints it only with --details, and the report folds it away below the rest."""
    repeats_explorer: bool = False
    """The terminal has no explorer, and so prints it. The report folds it."""


Page = Iterator[Section]


def spread(size: int, most: int) -> list[int]:
    """At most `most` positions, evenly from the first to the last."""
    return list(range(size)) if size <= most else [round(step * (size - 1) / (most - 1)) for step in range(most)]


def thinned(designs: Sequence[DesignEntry], most: int = _MOST_DRAWN, keep: int | None = None) -> list[DesignEntry]:
    """All the designs or, of more than `most`, an even selection with both ends and with the row `keep`."""
    if len(designs) <= most:
        return list(designs)
    rows = set(spread(len(designs), most))
    if keep is not None:
        rows.add(keep)
    return [designs[row] for row in sorted(rows)]


def asked_labels(answer: Solved) -> list[str]:
    """The metrics of the objectives and of the requirements."""
    entry = (answer.designs or answer.named_designs or [])[0]
    labels = [objective.metric for objective in answer.objectives]
    labels += [requirement.metric for requirement in entry.requirements]
    return list(dict.fromkeys(labels))
