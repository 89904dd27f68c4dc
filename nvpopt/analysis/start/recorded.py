"""A first study for recorded answers or test results: a table of them, or a folder of logs."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ...answers.labels import NOT_RIGHT, metric_for
from ...problems.metrics.presentation import Role
from ...problems.problem import SPEND, Problem
from ...study.account import Unread
from ...study.document import yaml_scalar
from ...study.errors import InputError
from .draft import comment, ignore_lines, named_in, opening, problem_in, question, remarked, unread_in

Options = Mapping[str, Any]
"""The keys of `outcomes`, beside `file`."""
USUAL_TRUTHS = ("target", "truth", "label", "gold", "expected")
"""What files of answers call the right answer, the likeliest first."""
_MOST_VOTERS = 5
_SIZE = metric_for(Role.SIZE)


def ways_to_read(truths: Iterable[str]) -> list[Options]:
    """As answers, with each of these for the right one; and then as passes and failures."""
    return [*({"truth": truth} for truth in truths), {}]


def _outcome_lines(file: str, sheet: str | None, options: Options, ignored: Sequence[Unread] = ()) -> list[str]:
    lines = ["outcomes:", f"  file: {yaml_scalar(file)}"]
    if sheet is not None:
        lines.append(f"  sheet: {yaml_scalar(sheet)}")
    if "truth" in options:
        lines.append(remarked(f"  truth: {yaml_scalar(options['truth'])}", "what holds the right answer"))
    if "where" in options:
        where = json.dumps(options["where"], ensure_ascii=False)
        lines.append(remarked(f"  where: {where}", "each item was run several times, and this is the first"))
    return [*lines, *ignore_lines([], ignored)]


def _first_readable(source: Path, sheet: str | None, ways: Sequence[Options]) -> tuple[Options, Problem]:
    """If there is none, the error is that of the first way whose truth the files have."""
    errors = []
    for options in ways:
        try:
            return options, problem_in(_outcome_lines(str(source), sheet, options), source, Path())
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


def study_of_outcomes(source: Path, file: str, sheet: str | None, ways: Sequence[Options]) -> list[str]:
    """The lines of a study that knows the source as `file`, and reads it in the first way that works."""
    options, problem = _first_readable(source, sheet, ways)
    ignored = named_in(problem, ["row", "column"])
    if ignored:
        problem = problem_in(_outcome_lines(str(source), sheet, options, ignored), source, Path())
    most = min(_MOST_VOTERS, len(problem.system.spec.outcomes.versions))
    vote = "most must pass" if "truth" not in options else "most must agree. With 1, the commonest answer wins"
    return [
        *opening(source, unread_in(problem)),
        *_outcome_lines(file, sheet, options, ignored),
        "",
        *_version_lines(problem),
        "",
        "choose:",
        remarked(f"  versions: 1..{most}", "how many vote"),
        remarked("  votes: majority", vote),
        "",
        *question(_SIZE, NOT_RIGHT, "the share of the items that the vote misses", "5%"),
    ]
