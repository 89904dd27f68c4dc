"""What every command produces, before it is printed, saved or drawn."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..problems.layout import describe
from ..problems.problem import Problem
from ..solvers.result import strict
from ..study.errors import InputError
from ..study.schema import FORMAT

if TYPE_CHECKING:
    import pandas as pd

Data = dict[str, Any]

_framed: dict[int, Answer] = {}


@dataclass(eq=False)
class Answer:
    data: Data
    """What `--json` prints."""
    rows: list[Data]
    """The same as a tidy table."""
    problem: Problem | None = None
    drawn: Callable[[], Data] = dict
    """Computes what only the charts need."""
    columns: list[str] | None = None
    """The table's columns, for when it may have no rows."""

    @cached_property
    def legend(self) -> Data:
        """What it takes to read the metrics' values."""
        if self.problem is None:
            return {"metrics": {}, "time_unit": None}
        model = self.problem._model
        metrics = {
            measure.name: {
                "unit": measure.metric.unit,
                "group": measure.group,
                "lower_is_better": measure.lower_is_better,
                "complement": next((name for name in measure.metric.names if name != measure.name), None),
            }
            for measure in model.available
        }
        return {"metrics": metrics, "time_unit": model.spec.time_unit}

    @cached_property
    def details(self) -> Data:
        return strict(self.legend | self.drawn())

    def frame(self) -> pd.DataFrame:
        """The rows as a DataFrame, from which `answer_of` leads back here."""
        import pandas as pd

        return self.tie(pd.DataFrame(self.rows, columns=self.columns))

    def tie(self, frame: pd.DataFrame) -> pd.DataFrame:
        # `attrs` would be copied by every operation, and would pass a changed frame off as the result.
        _framed[id(frame)] = self
        weakref.finalize(frame, _framed.pop, id(frame), None)
        return frame


def answer_of(frame: object) -> Answer:
    if id(frame) not in _framed:
        raise InputError("this is not a result. Pass what solve or another nvpopt function returned, not a copy of it.")
    return _framed[id(frame)]


def document(command: str, problem: Problem | None, warnings: Iterable[str], **fields: Any) -> Data:
    """The JSON of a command."""
    name = problem._model.spec.name if problem else None
    return {
        "format": FORMAT,
        "command": command,
        "name": name,
        **strict(fields),
        "warnings": [*dict.fromkeys(warnings)],
    }


def design_row(entry: Data) -> Data:
    """One of the JSON's `designs` as a row of a table."""
    return {
        "name": entry["name"],
        "design": describe(entry["design"]),
        "feasible": entry["feasible"],
        **entry["metrics"],
    }


def described(row: Data) -> Data:
    """A row with its design, if it has one, on one line."""
    return row | {"design": row["design"] and describe(row["design"])}
