"""The pages of `simulate`, `sweep`, `breakeven` and `sensitivity`."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from itertools import groupby

from ...answers.commands import Breakeven, InvalidPoint, Sensitivity, Simulation, SolvedPoint, Sweep
from ...answers.records import Elasticity, Simulated, SimulatedDesign
from ..formatting.blocks import Figure, Lead, Page, Section, Table, Text
from ..formatting.numbers import NOTHING, Legend, number, percent, plural
from ..formatting.titles import in_words, title
from . import design_pages as designs
from .design_pages import setting
from .solve_page import priced

_MOST_ROWS = 60
TOP_INPUTS = 10
UNJUDGED = ("too few events", "cannot tell")


def simulated(entry: SimulatedDesign, legend: Legend) -> dict[str, Simulated]:
    """A design's estimates, with each probability once, on its failure side."""
    return {label: found for label, found in entry.simulated.items() if legend.failure_side(label) == label}


def simulate_page(answer: Simulation, legend: Legend) -> Page:
    verdicts = Counter(found.verdict for entry in answer.designs for found in simulated(entry, legend).values())
    text = f"Of {plural(verdicts.total(), 'figure')}, the simulation agrees with {verdicts['agrees']}"
    text += f" and DISAGREES with {verdicts['disagrees']}." if verdicts["disagrees"] else " and disagrees with none."
    if verdicts["borderline"]:
        text += f" Just outside the interval: {verdicts['borderline']}; more --samples or another --seed will tell."
    if verdicts["too few events"]:
        text += f" Too few events to judge: {verdicts['too few events']}."
    if verdicts["cannot tell"]:
        text += f" Cannot tell, since a few samples carry the whole estimate: {verdicts['cannot tell']}."
    method = f"{answer.samples:,} samples of each model, with importance sampling and the seed {answer.seed}."
    yield Section("", [Lead(text, "Disagreement" * bool(verdicts["disagrees"])), Text(method), Figure("simulation")])
    for entry in answer.designs:
        rows = []
        for label, found in simulated(entry, legend).items():
            judged = found.verdict not in UNJUDGED
            estimate, low, high = (legend.show(label, x) for x in (found.estimate, found.low, found.high))
            figures = [estimate, f"{low} to {high}"] if judged else [NOTHING] * 2
            verdict = found.verdict.upper() if found.verdict == "disagrees" else found.verdict
            rows.append([title(label), legend.figure(label, entry.metrics), *figures, verdict])
        header = ["Metric", ">Analytic", ">Simulated", f">{percent(answer.confidence)} interval", ""]
        yield Section(f"The design '{entry.name}'", [Text(legend.brief(entry.design)), Table(header, rows)])
    yield designs.curve_section()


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
    yield Section("", [Lead(text if answers else f"None of the points has a design ({statuses})."), Figure("sweep")])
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


def breakeven_page(answer: Breakeven, legend: Legend) -> Page:
    points, goal = answer.breakpoints, answer.objectives[0].metric
    span = f"As {answer.path} goes from {number(answer.low)} to {number(answer.high)}"
    where = ", ".join(number(point.value) for point in points)
    text = (
        f"{span}, the best design changes at {where}." if points else f"{span}, no change of the best design is found."
    )
    edges = [answer.low, *(point.value for point in points), answer.high]
    chosen = [answer.first, *(point.above for point in points)]
    starts = [NOTHING, *(legend.figure(goal, p.above_metrics) if p.above_metrics else NOTHING for p in points)]
    rows = [
        [number(low), number(high), start, legend.brief(design)]
        for low, high, start, design in zip(edges, edges[1:], starts, chosen, strict=False)
    ]
    note = f"The study was solved at {answer.points} values and on both sides of each change. A design that is best "
    note += "only between two of those values, with the same design at both, would be missed; see --points."
    table = Table([">From", ">To", f">{title(goal)} at the change", "Best design"], rows)
    yield Section("", [Lead(text, "" if answer.proved else "Not proved"), table, Text(note), Figure("breakeven")])


def leading_inputs(answer: Sensitivity, legend: Legend) -> dict[str, list[Elasticity]]:
    """For each metric, under the name of its small side: the inputs that move it most."""
    found = {}
    for label, group in groupby(answer.elasticities, lambda row: row.metric):
        rows = [row for row in group if row.small_side_elasticity or not row.smooth][:TOP_INPUTS]
        if rows:
            name = (legend.partner(label) or f"1 − {label}") if rows[0].metric_complemented else label
            found[name] = [replace(row, input="1 − " * row.input_complemented + row.input) for row in rows]
    return found


def sensitivity_page(answer: Sensitivity, legend: Legend) -> Page:
    entry, leading = answer.designs[0], leading_inputs(answer, legend)
    text = f"The design '{entry.name}' is {legend.in_words(entry.design)}. "
    text += " ".join(f"Its {in_words(name)} depends most on {rows[0].input}." for name, rows in leading.items())
    blocks = [*designs.requirement_blocks([entry], legend), *designs.layout_blocks(entry.design, legend)]
    yield Section("", [Lead(text), *blocks])
    for name, found in leading.items():
        rows = [
            [
                row.input,
                f"{row.small_side_elasticity:.3g}" if row.smooth else "has steps",
                *(percent(change, "+") for change in (row.change_at_minus_10, row.change_at_plus_10)),
            ]
            for row in found
        ]
        table = Table(["Input", ">Elasticity", ">If 10% lower", ">If 10% higher"], rows)
        hint = [Text("An elasticity of 2 means that 1% more of the input gives 2% more of the figure.")] * (
            name == next(iter(leading))
        )
        yield Section(f"What moves the {in_words(name)}", [table, *hint, Figure(f"tornado:{name}")])
    if importances := answer.importance:
        labels = [*dict.fromkeys(row.metric.rpartition(".")[2] for row in importances)]
        cells: dict[tuple[str, str], dict[str, str]] = {}
        for row in importances:
            value = "negligible" if row.importance is None else number(row.importance, 4)
            part = f"{row.module}: " * bool(row.module) + row.part, row.table
            cells.setdefault(part, {})[row.metric.rpartition(".")[2]] = value
        rows = [[*part, *(own.get(label, NOTHING) for label in labels)] for part, own in cells.items()]
        note = Text(
            "Each figure is the metric with one copy of the part certain to fail, less that with it certain to work."
        )
        yield Section("Birnbaum importance", [Table(["Part", "Table", *(f">{title(x)}" for x in labels)], rows), note])
    if prices := answer.requirements:
        rows = [
            [
                row.requirement * (row.action == "dropped"),
                row.action + (f" to {setting(row.limit)}" if row.limit is not None else ""),
                *priced(row, legend, entry.design),
            ]
            for row in prices
        ]
        header = ["Requirement", "If", f">{title(prices[0].objective)}", ">Change", "Best design"]
        yield Section("What the requirements cost", [Table(header, rows)])
