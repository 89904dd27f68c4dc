"""The account of a study: all that it states and that an answer does not rest on.

The readers have reported what they left out. This adds what only shows once the tables meet the models.
"""

from __future__ import annotations

from collections.abc import Iterator

from ...models.registry import problem_of
from ...problems.problem import Problem
from ...study.account import REFUSED_IF_STRICT, Unread
from ...study.catalogue.rules import notes_on_lists
from ...study.catalogue.strays import stray_groups, stray_modules
from ...study.errors import InputError
from ...study.readings import notes_of
from ...study.study import CheckedStudy
from .empty_cells import flattering_cells
from .unclaimed import unclaimed_columns, unclaimed_outcomes, unused_cells, unused_columns, unused_keys


def input_notes(problem: Problem) -> Iterator[str]:
    """The notes of all three sorts that hold whatever the question is."""
    yield from notes_of(problem.study.document)
    yield from stray_modules(problem.study.modules, [entry.name for entry in problem.study.spec.modules or []])
    yield from stray_groups(problem.study.modules)
    yield from notes_on_lists(problem.study.rules, problem.study.modules)
    yield from unclaimed_columns(problem)
    yield from unclaimed_outcomes(problem)
    yield from flattering_cells(problem)
    yield from unused_columns(problem)
    yield from unused_cells(problem)
    yield from unused_keys(problem)


def refuse_unread(study: CheckedStudy) -> None:
    """Raise an `InputError` if the study is strict, and a column, a unit, a row or a cell of it is unread."""
    if not study.spec.strict:
        return
    unread = [note for note in input_notes(problem_of(study)) if isinstance(note, Unread)]
    refused = [note for note in unread if note.kind in REFUSED_IF_STRICT]
    if refused:
        raise InputError(*refused, "With 'strict', input that is not read is an error.")
