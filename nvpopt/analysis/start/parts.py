"""A first study for a table of parts on offer."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ...answers.labels import metric_for
from ...models.registry import BUILT_IN
from ...problems.metrics.presentation import Failure, Role, When
from ...problems.problem import SPEND, Problem
from ...study.account import Unread
from ...study.catalogue.columns import COLUMN_KINDS
from ...study.document import yaml_scalar
from ...study.errors import InputError, listed
from ...study.files.headers import Column
from ...study.files.tables import read_table
from ...study.files.text import column_key
from ...study.readings import bears_on_figures, qualifies_figures
from .columns import Survey, guessed_columns, guessed_figures
from .draft import comment, ignore_lines, named_in, opening, problem_in, question, remarked, unread_in

_HIDDEN = {"hidden_rate", "dangerous_rate"}
_RATES = {"mtbf", "hazard_rate", "weibull_scale"}
_REPAIRS = {"mttr", "repair_rate"}
_WRONG_RUNS = {"reliability", "failure_probability"}
_FAILURES = _HIDDEN | _RATES | _WRONG_RUNS | {"availability"}

_LIKE_FAILURE_DATA = re.compile(
    r"fail|fault|error|mtt[fr]|mtbf|mdt|λ|lambda|avail(?!able)|uptime|downtime|outage|reliab|repair|coverage|proof|weibull|"
    r"overhaul|stroke|β|η|(^|[\W_])(fit|pfd|pfh|sla|afr|ptc|pv?st|dc|ccf|beta|rto|b10d?)([\W_]|$)"
)
"""Only the user may leave out such a column."""
_USUAL_SIZE = 3

_GOALS = {
    Failure.REQUEST: ("the chance that the system is down or wrong when it is needed", "1e-4"),
    Failure.OUTAGE: ("the chance that the function fails on demand (PFDavg)", "1e-3"),
    Failure.MISSION: ("the chance that the system fails within the horizon, with no repair", "1e-2"),
    Failure.RUN: ("the chance that one run is wrong", "1e-4"),
}
"""For each figure that a first study may ask for: what it means, and a limit to show."""


class _Columns(NamedTuple):
    read: list[Column]
    ignored: list[str]

    @property
    def keys(self) -> set[str]:
        return {column.key for column in self.read}


def states_failures(survey: Survey) -> bool:
    return not _FAILURES.isdisjoint([*map(survey.meaning, survey.cells), *guessed_figures(survey)])


def _may_be_ignored(header: str, cells: Sequence[str]) -> bool:
    if _LIKE_FAILURE_DATA.search(column_key(header)):
        return not bears_on_figures(header, cells)
    return not qualifies_figures(header, cells)


def _sorted_columns(source: Path, sheet: str | None, survey: Survey) -> _Columns:
    """A column that is neither read nor ignored stays unread, and the answer names it."""
    stated = guessed_columns(survey)
    rivals = [header for key in stated for header in survey.known_as(key) if header not in stated.values()]
    layout = replace(survey.layout, stated=stated, ignored=set(map(column_key, rivals)))
    columns = [column for column in read_table(source, layout, [], sheet).columns if column.header]
    read = [column for column in columns if column.key in layout.kinds]
    others = [column.header for column in columns if column not in read]
    return _Columns(read, [header for header in others if _may_be_ignored(header, survey.cells[header])])


def _table_lines(source: Path, sheet: str | None, columns: _Columns, rows: Sequence[Unread]) -> list[str]:
    """`rows` are the notes on those to ignore."""
    lines = ["versions:", f"  file: {yaml_scalar(source.name)}"]
    if sheet is not None:
        lines.append(f"  sheet: {yaml_scalar(sheet)}")
    mapped = [column for column in columns.read if column.header != column.key]
    if mapped:
        lines.append(remarked("  columns:", "what nvpopt calls it: the header in the table"))
        lines += [f"    {column.key}: {yaml_scalar(column.header)}" for column in mapped]
    if columns.ignored:
        lines += comment(
            "These are left out. To read a column, move it to 'columns'; to add it up, to 'resources'.", "  "
        )
    return [*lines, *ignore_lines(columns.ignored, rows), ""]


def _time_lines(columns: _Columns) -> list[str]:
    timed = [column for column in columns.read if COLUMN_KINDS.get(column.key) in ("time", "rate", "money rate")]
    if not timed:
        return []
    bare = [f"'{column.header}'" for column in timed if not column.unit.of_time]
    unit = f"a plain number under {listed(bare)} is taken in this unit" if bare else "for the results"
    # The horizon must hold several proof tests.
    years = 10 if columns.keys & _HIDDEN else 1
    return [remarked("time_unit: h", unit), remarked(f"horizon: {years} y", "the time in service"), ""]


def _demand_lines(columns: _Columns) -> list[str]:
    """Only the user knows the load, and a guess would decide the answer."""
    headers = [header for header in columns.ignored if column_key(header).startswith("capacity")]
    if not headers:
        return []
    advice = f"To size for a load, take '{headers[0]}' out of 'ignore' and state the load:"
    return [*comment(advice), "# demand: 2400", ""]


def _choice_lines(problem: Problem, keys: Collection[str]) -> list[str]:
    modules = problem.system.modules
    names = [module.name for module in modules if module.name]
    if names:
        lines = comment(f"The system works while all its modules do: {listed(names, len(names))}.")
    else:
        lines = comment("No column names a module, so all rows are offers for one and the same job.")
    if "max_count" not in keys:
        lines += comment("A design uses each row at most once. For copies, add a column 'max_count' to the table.")

    most = max(_USUAL_SIZE, *(sum(module.versions.cells("min_count")) for module in modules))
    sizes = remarked(f"  versions: 1..{most}", "how many parts work side by side" + " in a module" * bool(names))
    if _WRONG_RUNS.intersection(keys):
        vote = remarked("  votes: majority", "most must be right. If a wrong result always shows, write 1")
    elif _HIDDEN.intersection(keys):
        vote = remarked("  votes: [1, 2]", "how many must act: 1oo1 to 2oo3")
    else:
        vote = remarked("  votes: 1", "one that works is enough. Otherwise write a number, or majority")
    return [*lines, "choose:", sizes, vote, ""]


def _metric_of(failure: Failure) -> str:
    if failure is Failure.OUTAGE:
        # Only a safety function is asked this, and that field has its own name for it.
        return next(name for name, definition in BUILT_IN.items() if definition.same_as == metric_for(Role.PFD))
    overall = (definition for definition in BUILT_IN.values() if definition.presentation.top_event is When.OVERALL)
    return next(definition.failure_name for definition in overall if definition.presentation.failure is failure)


def _widest_failure(problem: Problem, keys: set[str]) -> Failure:
    """That whose metric counts the most of the table. If the data for it has gaps, the error names them."""
    if keys & _HIDDEN and not keys & _WRONG_RUNS:
        candidates = [Failure.OUTAGE]
    elif keys & _FAILURES <= _WRONG_RUNS:
        candidates = [Failure.RUN]
    elif keys & _RATES and not keys & (_REPAIRS | _HIDDEN):
        candidates = [Failure.MISSION, Failure.RUN]
    else:
        candidates = [Failure.REQUEST]
    available = {measure.label for measure in problem.metrics.available}
    widest = next((failure for failure in candidates if _metric_of(failure) in available), candidates[0])
    problem.metrics.require(_metric_of(widest), problem.study.document.place())
    return widest


def _no_failure_data(survey: Survey) -> InputError:
    quoted = listed([f"'{header}'" for header in survey.cells], 12)
    return InputError(
        f"{survey.place}: of the columns {quoted}, none is known to say how a part fails. Head one 'MTBF (h)', "
        "with 'MTTR (h)' if parts are repaired; or 'SLA (%)'; or 'failure_probability', for one run; or 'λDU (FIT)'. "
        "In a table of recorded answers, head the right ones 'truth'."
    )


def study_of_parts(source: Path, sheet: str | None, survey: Survey) -> list[str]:
    """The lines of a study that lies beside the table."""
    if not states_failures(survey):
        raise _no_failure_data(survey)
    columns = _sorted_columns(source, sheet, survey)
    times = _time_lines(columns)

    def problem_without(rows: Sequence[Unread]) -> Problem:
        return problem_in([*_table_lines(source, sheet, columns, rows), *times], source, source.parent)

    problem = problem_without([])
    # To ignore a name that several modules have would lose the other rows too.
    names = [row.name for row in problem.system.spec.versions or []]
    rows = [note for note in named_in(problem, ["row"]) if names.count(note.subject) <= 1]
    if rows:
        problem = problem_without(rows)
    failure = _widest_failure(problem, columns.keys)
    spend = SPEND if "cost" in columns.keys else metric_for(Role.SIZE)
    return [
        *opening(source, unread_in(problem)),
        *_table_lines(source, sheet, columns, rows),
        *times,
        *_demand_lines(columns),
        *_choice_lines(problem, columns.keys),
        *question(spend, _metric_of(failure), *_GOALS[failure]),
    ]
