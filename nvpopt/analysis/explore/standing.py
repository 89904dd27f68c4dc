"""Why each of the study's named designs is not the answer."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...answers.records import DesignEntry
from ...answers.scores import Scores
from ...problems.metrics.criterion import slack
from .keys import objective_keys


def _broken_rules(named: Scores, row: int) -> list[str]:
    judged = zip(named.problem.constraints, named.keys[row], strict=True)
    rules = [criterion for criterion, key in judged if criterion.requirement is None and key > criterion.limit]
    return [criterion.text.removeprefix("rule: ") for criterion in rules]


def add_standing(entries: Sequence[DesignEntry], named: Scores, returned: Scores) -> None:
    """Fill in `beaten_by`, `same_as`, `broken_rules` and `outside_choose` in the records of the `named` designs."""
    if not entries:
        return
    # A repair leaves a design as it is just if the search could have chosen it.
    repaired = named.problem.space.repair(named.designs, np.random.default_rng(0))
    outside = (repaired != named.designs).any(axis=1)
    for row, entry in enumerate(entries):
        entry.broken_rules = _broken_rules(named, row) or None
        entry.outside_choose = bool(outside[row]) or None
        entry.beaten_by = []
    if not len(returned):
        return

    rivals = objective_keys(returned)
    for entry, design, keys in zip(entries, named.designs, objective_keys(named), strict=True):
        at_least_as_good = (rivals <= keys + slack(keys)).all(axis=1)
        entry.beaten_by = [returned.names[row] for row in np.flatnonzero(at_least_as_good)]
        twins = np.flatnonzero((returned.designs == design).all(axis=1))
        entry.same_as = returned.names[twins[0]] if len(twins) else None
