"""A first study for recorded answers or test results: a table of them, or a folder of logs."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ...answers.labels import NOT_RIGHT, metric_for
from ...problems.metrics.presentation import Role
from ...problems.problem import SPEND, Problem
from ...study.document import yaml_scalar
from ...study.errors import InputError
from .draft import comment, opening, problem_in, question, remarked, unread_in

TRUTHS_IN_LOGS = ("target", "truth", "label", "gold", "expected")
"""What evaluation logs call the right answer, the likeliest first."""
_MOST_VOTERS = 5
_SIZE = metric_for(Role.SIZE)


def _outcome_lines(file: str, sheet: str | None, truth: str | None) -> list[str]:
    lines = ["outcomes:", f"  file: {yaml_scalar(file)}"]
    if sheet is not None:
        lines.append(f"  sheet: {yaml_scalar(sheet)}")
    if truth is not None:
        lines.append(remarked(f"  truth: {yaml_scalar(truth)}", "what holds the right answer"))
    return lines


def _first_readable(source: Path, sheet: str | None, truths: Sequence[str | None]) -> tuple[str | None, Problem]:
    """If there is none, the error is that of the first truth which the files have."""
    errors = []
    for truth in truths:
        try:
            return truth, problem_in(_outcome_lines(str(source), sheet, truth), source, Path())
        except InputError as error:
            errors.append(error)
    raise next((error for error in errors if "given for truth" not in str(error)), errors[0])


def _version_lines(problem: Problem) -> list[str]:
    outcomes = problem.system.spec.outcomes
    items = int(outcomes.counts.sum())
    lines = comment(f"To weigh prices, fill in these costs and minimize {SPEND} in place of {_SIZE}.")
    lines.append("# versions:")
    for index, name in enumerate(outcomes.versions):
        right = items - int(outcomes.counts[outcomes.failed[:, index]].sum())
        lines.append(remarked(f"#   - {{name: {yaml_scalar(name)}, cost: 1}}", f"right on {right:,} of {items:,}"))
    return lines


def study_of_outcomes(source: Path, file: str, sheet: str | None, truths: Sequence[str | None]) -> list[str]:
    """The lines of a study that knows the source as `file`. A truth of None stands for passes and failures."""
    truth, problem = _first_readable(source, sheet, truths)
    most = min(_MOST_VOTERS, len(problem.system.spec.outcomes.versions))
    vote = "most must pass" if truth is None else "most must agree. With 1, the commonest answer wins"
    return [
        *opening(source, unread_in(problem)),
        *_outcome_lines(file, sheet, truth),
        "",
        *_version_lines(problem),
        "",
        "choose:",
        remarked(f"  versions: 1..{most}", "how many vote"),
        remarked("  votes: majority", vote),
        "",
        *question(_SIZE, NOT_RIGHT, "the share of the items that the vote misses", "5%"),
    ]
