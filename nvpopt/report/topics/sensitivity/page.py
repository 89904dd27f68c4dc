"""The page of `sensitivity`."""

from __future__ import annotations

from dataclasses import replace
from itertools import groupby

from ....answers.commands import Sensitivity
from ....answers.labels import name_in
from ....answers.records import DesignEntry, Elasticity, Importance, RequirementPrice
from ...formatting.blocks import Block, Lead, Page, Section, Table, Text
from ...formatting.numbers import NOTHING, Legend, number, percent
from ...formatting.titles import in_words, title
from ..designs import page as designs
from ..designs.page import setting
from ..solve.page import priced

TOP_INPUTS = 10


def leading_inputs(answer: Sensitivity, legend: Legend) -> dict[str, list[Elasticity]]:
    """For each metric, under the name of its small side: the inputs that move it most."""
    leading = {}
    for label, group in groupby(answer.elasticities, lambda row: row.metric):
        rows = [row for row in group if row.small_side_elasticity or not row.smooth][:TOP_INPUTS]
        if not rows:
            continue
        name = label
        if rows[0].metric_complemented:
            name = legend.partner(label) or f"1 − {label}"
        leading[name] = [replace(row, input=f"1 − {row.input}") if row.input_complemented else row for row in rows]
    return leading


def _elasticity_sections(leading: dict[str, list[Elasticity]]) -> Page:
    for place, (name, elasticities) in enumerate(leading.items()):
        rows = [
            [
                row.input,
                f"{row.small_side_elasticity:.3g}" if row.smooth else "has steps",
                percent(row.change_at_minus_10, "+"),
                percent(row.change_at_plus_10, "+"),
            ]
            for row in elasticities
        ]
        blocks: list[Block] = [Table(["Input", ">Elasticity", ">If 10% lower", ">If 10% higher"], rows)]
        if place == 0:
            blocks.append(Text("An elasticity of 2 means that 1% more of the input gives 2% more of the figure."))
        yield Section(f"What moves the {in_words(name)}", blocks)


def _importance_section(importances: list[Importance]) -> Section:
    """A row for each part, and a column for each metric."""
    names = list(dict.fromkeys(name_in(row.metric) for row in importances))
    cells: dict[tuple[str, str], dict[str, str]] = {}
    for row in importances:
        part = f"{row.module}: {row.part}" if row.module else row.part
        value = "negligible" if row.importance is None else number(row.importance, 4)
        cells.setdefault((part, row.table), {})[name_in(row.metric)] = value
    rows = [[*part, *(by_metric.get(name, NOTHING) for name in names)] for part, by_metric in cells.items()]
    header = ["Part", "Table", *(f">{title(name)}" for name in names)]
    note = "Each figure is the metric with one copy of the part certain to fail, less that with it certain to work."
    return Section("Birnbaum importance", [Table(header, rows), Text(note)], is_detail=True)


def _price_section(prices: list[RequirementPrice], entry: DesignEntry, legend: Legend) -> Section:
    rows = []
    for price in prices:
        requirement = price.requirement if price.action == "dropped" else ""  # That is the first of its rows.
        action = price.action if price.limit is None else f"{price.action} to {setting(price.limit)}"
        rows.append([requirement, action, *priced(price, legend, entry.design)])
    header = ["Requirement", "If", f">{title(prices[0].objective)}", ">Change", "Best design"]
    return Section("What the requirements cost", [Table(header, rows)])


def sensitivity_page(answer: Sensitivity, legend: Legend) -> Page:
    entry, leading = answer.designs[0], leading_inputs(answer, legend)
    text = f"The design '{entry.name}' is {legend.in_words(entry.design)}. "
    text += " ".join(f"Its {in_words(name)} depends most on {rows[0].input}." for name, rows in leading.items())
    blocks = [*designs.outline_blocks(entry.design, legend), *designs.requirement_blocks([entry], legend)]
    yield Section("", [Lead(text), *blocks])
    yield from designs.layout_sections(entry.design, legend)
    yield from _elasticity_sections(leading)
    if answer.importance:
        yield _importance_section(answer.importance)
    if answer.requirements:
        yield _price_section(answer.requirements, entry, legend)
