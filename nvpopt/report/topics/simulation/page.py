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
    yield Section(
        "", [Lead(text, "Disagreement" * bool(verdicts["disagrees"])), Text(method), Figure(Chart.SIMULATION)]
    )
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
