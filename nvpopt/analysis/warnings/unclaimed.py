"""Columns and keys that a study states, and that nothing in it claims."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from ...models.registry import plug_in_columns
from ...models.sources import is_timed
from ...problems.problem import Problem
from ...study.account import Unread
from ...study.catalogue.columns import claimed_columns
from ...study.catalogue.datasheets import DATASHEET_COLUMNS
from ...study.catalogue.modules import Catalogue
from ...study.document import Document, Keys
from ...study.errors import Place, listed
from ...study.files.headers import misspelling
from ...study.files.text import column_key
from ...study.readings import ignore_list, ignored_keys, unknown_columns
from .empty_cells import catalogues_of

_BETA_OF_DETECTED = re.compile(r"(β|beta)_?d(?![a-z]).*")
_RATES = {"mtbf", "hazard_rate", "hidden_rate", "dangerous_rate", "weibull_shape"}
_RATES |= {"spurious_rate", "safe_detected_rate", "safe_undetected_rate"}
_ABOUT_REPAIRS = {"mttr", "repair_rate", "faults", "hazard_factor", "repair_factor"}
_KEYS_OF_METRICS = ("deadline", "profile", "run_period", "mission_time", "related_faults")
"""These do nothing but for the metrics whose definitions say that they use them."""


def all_claimed_columns(document: Document) -> set[str]:
    """Also those of the plug-ins that were registered after the study was read."""
    return claimed_columns(document) | plug_in_columns()


def unclaimed_columns(problem: Problem) -> Iterator[str]:
    """The notes on them, table by table. Modules that share a table share its notes."""
    document = problem.study.document
    claimed = all_claimed_columns(document)
    cells = defaultdict[Keys, dict[str, list[Any]]](dict)
    for catalogue in catalogues_of(problem.study):
        for keys, row in zip(catalogue.keys, catalogue.stated, strict=True):
            for column, cell in row.model_extra.items():
                if column not in claimed:
                    cells[keys[:-1]].setdefault(column, []).append(cell)

    for table, columns in cells.items():
        headers = {column.key: column.header for column in document.readings[table].columns}
        absent = [name for name in DATASHEET_COLUMNS if name not in headers]
        meant = [misspelling(column, absent) for column in columns]
        hint = " ".join(f"Did you mean '{name}'?" for name in meant if name)
        if any(map(_BETA_OF_DETECTED.fullmatch, columns)):
            hint = f"βD is not modelled: common_cause acts on revealed and hidden failures alike. {hint}".strip()
        if "capacity" in columns:
            hint = f"Capacities count only against a load, such as 'demand: 2400'. {hint}".strip()
        by_header = {headers.get(column, column): values for column, values in columns.items()}
        yield from unknown_columns(document.place(*table), by_header, hint)


def unclaimed_outcomes(problem: Problem) -> Iterator[Unread]:
    """The recorded results of versions that are not on offer."""
    outcomes = problem.system.spec.outcomes
    if outcomes is None:
        return
    used = {column for module in problem.system.modules for column in module.outcome_columns()}
    ignored = ignored_keys(problem.study.document, ("outcomes",))
    unused = [name for column, name in enumerate(outcomes.versions) if column not in used]
    unused = [name for name in unused if column_key(name) not in ignored]
    if unused:
        yield Unread(
            "column",
            Place(outcomes.source),
            ", ".join(unused),
            f"{listed(unused)} not in the versions table, so the results are ignored.",
            f"Add the rows, or write {ignore_list(unused)}.",
        )


def unused_keys(problem: Problem) -> Iterator[Unread]:
    spec, available = problem.system.spec, problem.metrics.available
    if any(measure.definition.is_plug_in for measure in available):
        return  # A plug-in can read any key, and need not say so.
    used = {key for measure in available for key in measure.presentation.uses_keys}
    for key in _KEYS_OF_METRICS:
        is_read = key in used or (key == "deadline" and is_timed(problem.system))
        if key in spec.model_fields_set and not is_read:
            problem_text = f"'{key}' is unused: the metrics that read it lack other data."
            remedy = "'nvpopt metrics' lists what each needs. Add that, or remove the key."
            yield Unread("key", problem.study.document.place(key), key, problem_text, remedy)


def _idle_reason(problem: Problem, column: str) -> str | None:
    """Why a column that the schema knows can bear on no figure of this study."""
    spec = problem.system.spec
    if column in ("failure_scale", "time_scale") and not spec.profile:
        return "the study has no profile"
    if column in ("complexity", "speed") and not is_timed(problem.system):
        if spec.lanes:
            return "the time of a run is not modelled with lanes"
        if all(column not in str(measure.metric.needs) for measure in problem.metrics.available):
            return "the time of a run takes both the versions' complexity and the hardware's speed"
    return None


def unused_columns(problem: Problem) -> Iterator[Unread]:
    if any(measure.definition.is_plug_in for measure in problem.metrics.available):
        return
    claimed = all_claimed_columns(problem.study.document)
    for table in catalogues_of(problem.study):
        stated = {column for row in table.stated for column in row.model_fields_set}
        for column in sorted(stated - claimed):
            if reason := _idle_reason(problem, column):
                remedy = f"Add what is missing, or write {ignore_list([column])}."
                yield Unread("key", table.place(), column, f"the column '{column}' is unused, since {reason}.", remedy)


def _idle_cells(problem: Problem, table: Catalogue, index: int) -> Iterator[tuple[str, str]]:
    """The columns that other rows may need, but that bear on no figure in this row; each with its reason."""
    row, stated = table.rows[index], table.stated[index].model_fields_set
    if table.kind != "hardware" and "availability" in stated and not _RATES & stated:
        for column in sorted(_ABOUT_REPAIRS & stated):
            yield column, "an availability with no rate of failure counts as it is"
    if table.kind == "fixed" and row.failover_time and problem.system.fixed.in_series[index]:
        yield "failover_time", "the system never survives the loss of a part in series"


def unused_cells(problem: Problem) -> Iterator[Unread]:
    claimed = all_claimed_columns(problem.study.document)
    for table in catalogues_of(problem.study):
        idle_rows = defaultdict[tuple[str, str], list[int]](list)
        for index in range(len(table)):
            for column, reason in _idle_cells(problem, table, index):
                if column not in claimed:
                    idle_rows[column, reason].append(index)
        for (column, reason), rows in idle_rows.items():
            names = listed([table.rows[index].name for index in rows])
            problem_text = f"{column} of {names} is unused, since {reason}."
            yield Unread("key", table.place(rows[0]), column, problem_text, "Leave the cell empty.")
