"""The page of `sensitivity`."""

from __future__ import annotations

from dataclasses import replace
from itertools import groupby

from ....answers.commands import Sensitivity
from ....answers.records import Elasticity
from ...formatting.blocks import Chart, Figure, Lead, Page, Section, Table, Text
from ...formatting.numbers import NOTHING, Legend, number, percent
from ...formatting.titles import in_words, title
from ..designs import page as designs
from ..designs.page import setting
from ..solve.page import priced

TOP_INPUTS = 10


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
        yield Section(f"What moves the {in_words(name)}", [table, *hint, Figure(Chart.TORNADO, name)])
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
