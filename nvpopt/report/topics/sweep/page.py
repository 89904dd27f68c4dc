"""The page of `sweep`."""

from __future__ import annotations

from collections import Counter

from ....answers.commands import InvalidPoint, SolvedPoint, Sweep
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


def sweep_page(answer: Sweep, legend: Legend) -> Page:
    runs, labels = answer.runs, run_labels(answer.runs)
    statuses = ", ".join(f"{n:,} {status}" for status, n in Counter(run.status for run in runs).items())
    answers = len({label for label, run in zip(labels, runs, strict=True) if run.designs})
    text = f"Over {plural(len(runs), 'point')} ({statuses}), "
    text += f"the best choice takes {answers} different forms." if answers > 1 else "the best choice does not change."
    yield Section(
        "", [Lead(text if answers else f"None of the points has a design ({statuses})."), Figure(Chart.SWEEP)]
    )
    shown = [i for i, run in enumerate(runs) if len(runs) <= _MOST_ROWS or not i or run.changed]
    goal, rows = answer.objectives[0].metric, []
    for index in shown[:_MOST_ROWS]:
        run, entries = runs[index], runs[index].designs
        text = f"a front of {plural(len(entries), 'design')}" if len(entries) > 1 else run.reason or ""
        value = legend.figure(goal, entries[0].metrics) if entries else NOTHING
        text = f"{labels[index]} = " * bool(entries) + (text or legend.brief(entries[0].design))
        rows.append([*map(setting, run.settings.values()), run.status, value, "→" * run.changed, text])
    note = "→ marks where the answer changes."
    if len(rows) < len(runs):
        note += f" Only {len(rows)} of those points are shown. All are in the JSON, and in sweep.csv with --out."
    header = [*(f">{path}" for path in answer.vary), "Status", f">{title(goal)}", "", "Design"]
    yield Section("Points", [Table(header, rows), Text(note)])
