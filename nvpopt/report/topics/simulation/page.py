"""The page of `simulate`."""

from __future__ import annotations

from collections import Counter

from ....answers.commands import Simulation
from ....answers.records import Simulated, SimulatedDesign
from ...formatting.blocks import Chart, Figure, Lead, Page, Section, Table, Text
from ...formatting.numbers import NOTHING, Legend, percent, plural
from ...formatting.titles import title
from ..designs import page as designs

UNJUDGED = ("too few events", "cannot tell")


def simulated(entry: SimulatedDesign, legend: Legend) -> dict[str, Simulated]:
    """A design's estimates, with each probability once, on its failure side."""
    return {label: figure for label, figure in entry.simulated.items() if legend.failure_side(label) == label}


def _lead(answer: Simulation, legend: Legend) -> Lead:
    verdicts = Counter(figure.verdict for entry in answer.designs for figure in simulated(entry, legend).values())
    text = f"Of {plural(verdicts.total(), 'figure')}, the simulation agrees with {verdicts['agrees']}"
    text += f" and DISAGREES with {verdicts['disagrees']}." if verdicts["disagrees"] else " and disagrees with none."
    if verdicts["borderline"]:
        text += f" Just outside the interval: {verdicts['borderline']}; more --samples or another --seed will tell."
    if verdicts["too few events"]:
        text += f" Too few events to judge: {verdicts['too few events']}."
    if verdicts["cannot tell"]:
        text += f" Cannot tell, since a few samples carry the whole estimate: {verdicts['cannot tell']}."
    return Lead(text, "Disagreement" if verdicts["disagrees"] else "")


def _row(entry: SimulatedDesign, label: str, figure: Simulated, legend: Legend) -> list[str]:
    estimate = interval = NOTHING
    if figure.verdict not in UNJUDGED:
        estimate = legend.show(label, figure.estimate)
        interval = f"{legend.show(label, figure.low)} to {legend.show(label, figure.high)}"
    verdict = figure.verdict.upper() if figure.verdict == "disagrees" else figure.verdict
    return [title(label), legend.figure(label, entry.metrics), estimate, interval, verdict]


def simulate_page(answer: Simulation, legend: Legend) -> Page:
    method = f"{answer.samples:,} samples of each model, with importance sampling and the seed {answer.seed}."
    yield Section("", [_lead(answer, legend), Text(method), Figure(Chart.SIMULATION)])
    header = ["Metric", ">Analytic", ">Simulated", f">{percent(answer.confidence)} interval", ""]
    for entry in answer.designs:
        rows = [_row(entry, label, figure, legend) for label, figure in simulated(entry, legend).items()]
        yield Section(f"The design '{entry.name}'", [Text(legend.brief(entry.design)), Table(header, rows)])
    yield designs.curve_section(legend)
