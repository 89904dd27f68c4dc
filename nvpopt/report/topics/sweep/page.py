"""The page of `sweep`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from math import inf

from ....answers.commands import InvalidPoint, SolvedPoint, Sweep
from ....answers.records import DesignEntry
from ...formatting.blocks import Chart, Figure, Lead, Page, Section, Table, Text
from ...formatting.numbers import NOTHING, Legend, plural
from ...formatting.titles import title
from ..designs.page import setting

_MOST_ROWS = 60


def run_labels(runs: list[SolvedPoint | InvalidPoint]) -> list[str]:
    """A short label for each run's answer. Runs with the same designs share one."""
    keys: dict[str, str] = {}
    return [
        keys.setdefault(repr([e.design for e in run.designs]), f"D{len(keys) + 1}") if run.designs else run.status
        for run in runs
    ]


def _lead(answer: Sweep, labels: list[str]) -> str:
    runs = answer.runs
    statuses = ", ".join(f"{n:,} {status}" for status, n in Counter(run.status for run in runs).items())
    forms = len({label for label, run in zip(labels, runs, strict=True) if run.designs})
    if not forms:
        return f"None of the points has a design ({statuses})."
    subject = "the best choice" if len(answer.objectives) == 1 else "the set of designs on the front"
    outcome = f"takes {forms} different forms" if forms > 1 else "does not change"
    return f"Over {plural(len(runs), 'point')} ({statuses}), {subject} {outcome}."


def _values(label: str, entries: Sequence[DesignEntry], legend: Legend) -> str:
    """The optimum's value, or the ends of a front's."""
    if not entries:
        return NOTHING
    side = legend.failure_side(label)
    ranked = sorted(entries, key=lambda entry: inf if entry.metrics.get(side) is None else entry.metrics[side])
    ends = dict.fromkeys(legend.figure(label, entry.metrics) for entry in (ranked[0], ranked[-1]))
    return " to ".join(ends)


def _outcome(run: SolvedPoint | InvalidPoint, label: str, legend: Legend) -> str:
    if not run.designs:
        return run.reason or ""
    if len(run.designs) > 1:
        return f"{label} = a front of {plural(len(run.designs), 'design')}"
    return f"{label} = {run.reason or legend.brief(run.designs[0].design)}"


def sweep_page(answer: Sweep, legend: Legend) -> Page:
    runs, labels = answer.runs, run_labels(answer.runs)
    yield Section("", [Lead(_lead(answer, labels)), Figure(Chart.SWEEP)])

    goals = [objective.metric for objective in answer.objectives]
    shown = [index for index, run in enumerate(runs) if len(runs) <= _MOST_ROWS or not index or run.changed]
    rows = []
    for index in shown[:_MOST_ROWS]:
        run = runs[index]
        values = [_values(goal, run.designs, legend) for goal in goals]
        marker = "→" if run.changed else ""
        rows.append(
            [*map(setting, run.settings.values()), run.status, *values, marker, _outcome(run, labels[index], legend)]
        )

    note = "→ marks where the answer changes."
    if len(rows) < len(runs):
        note += f" Only {len(rows)} of those points are shown. All are in the JSON, and in sweep.csv with --out."
    # A range is text, which may wrap.
    titles = [f">{title(goal)}" if len(goals) == 1 else title(goal) for goal in goals]
    header = [*(f">{path}" for path in answer.vary), "Status", *titles, "", "Design"]
    yield Section("Points", [Table(header, rows), Text(note)])
