"""The page of each command, and the closing sections that a report adds to it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..answers.commands import Analysis, Answer, Solved
from ..answers.records import Data
from ..models.metrics import per_call
from ..models.registry import BUILT_IN
from ..problems.metrics.definition import PLUG_IN
from .formatting.blocks import Caveat, Chart, Figure, Page, Section, Table, Text
from .formatting.numbers import Legend
from .topics.account import named_in_lead, opening_blocks, unread_blocks
from .topics.alternatives.page import alternatives_page
from .topics.breakeven.page import breakeven_page
from .topics.designs import page as design_pages
from .topics.fit import page as fit_pages
from .topics.inputs import as_saved, input_blocks
from .topics.sensitivity.page import sensitivity_page
from .topics.simulation.page import simulate_page
from .topics.solve import page as solve_page
from .topics.structure import page as structure_pages
from .topics.sweep.page import sweep_page
from .topics.uncertainty.page import uncertainty_page

_PAGES: dict[str, Callable[[Any, Legend], Page]] = {
    "solve": solve_page.solve_page,
    "alternatives": alternatives_page,
    "evaluate": design_pages.evaluate_page,
    "export": structure_pages.export_page,
    "check": design_pages.check_page,
    "simulate": simulate_page,
    "sweep": sweep_page,
    "breakeven": breakeven_page,
    "sensitivity": sensitivity_page,
    "uncertainty": uncertainty_page,
    "fit failures": fit_pages.failures_page,
    "fit coincidences": fit_pages.coincidences_page,
    "fit profile": fit_pages.profile_page,
}
_ASSUMPTIONS = {
    **{definition.model.name: definition.model.assumes for definition in BUILT_IN.values()},
    **{model.name: model.assumes for model in (per_call.MODEL, PLUG_IN)},
    "capacity": "A good copy gives all of its capacity, and a bad one none. All modules see the same level of demand, "
    "which is independent of the failures.",
    "fit failures": "Times between failures are independent and exponential, and each repair multiplies the rate by "
    "one factor. The exported distributions ignore the correlation between a rate and its factor.",
    "fit coincidences": "The tests are an independent sample. The versions are alike, and so are all their pairs.",
    "fit profile": "Runs are independent and of one version. Its time to failure is exponential and independent of "
    "its run time. A run that was cut off says nothing about whether it would have been right. The exported "
    "distributions ignore the correlation between a run time's parameters, which overstates a gamma's uncertainty.",
}


def page(answer: Answer, details: Data) -> Page:
    """The first section starts with what is unread and the answer in a few sentences. Its caveats come right after,
    or after the table of modules to which those sentences point.

    The details come last.
    """
    first, *others = _PAGES[answer.command](answer, Legend(details))
    opening, *blocks = first.blocks
    place = 1 if blocks and isinstance(blocks[0], Table) and not any(blocks[0].header) else 0
    blocks[place:place] = map(Caveat, answer.caveats or ())
    yield replace(first, blocks=[*opening_blocks(opening, answer.unread), *blocks])
    if "capacity" in details:
        others.append(Section("Capacity against the demand", [Figure(Chart.CAPACITY)], is_detail=True))
    yield from sorted(others, key=lambda section: section.is_detail)


def further_warnings(answer: Answer) -> list[str]:
    """Those that the page does not give already."""
    on_the_page = {*(answer.caveats or ()), *named_in_lead(answer.unread)}
    return [warning for warning in answer.warnings if warning not in on_the_page]


def closing(answer: Answer, details: Data) -> Page:
    groups = {answer.command, *(metric["group"] for metric in details["metrics"].values())}
    if "capacity" in details:
        groups.add("capacity")
    rows = [[group.capitalize(), text] for group, text in _ASSUMPTIONS.items() if group in groups]
    yield Section("Assumptions", [Table(["Model", "Assumes"], rows)], is_detail=True)
    notes = further_warnings(answer) or ["nvpopt has no cautions besides those above."]
    if details["metrics"]:
        notes = [
            *notes,
            "The analytic figures have at least 6 right digits, counted on the smaller of p and 1 − p. "
            "They can be no better than the inputs and the assumptions above.",
        ]
    yield Section("Cautions and approximations", [Text(note) for note in notes], is_detail=True)
    if "study" in details:
        inputs = details.get("inputs") or as_saved(details["study"])
        yield Section("Inputs", [*unread_blocks(answer.unread), *input_blocks(inputs)], is_detail=True)
    versions = ", ".join(f"{name} {version}" for name, version in details["software"].items())
    provenance = f"Computed on {details['date']} with {versions}." if "date" in details else f"{versions}."
    if isinstance(answer, Solved | Analysis):
        provenance += f" Seed {answer.seed}."
    yield Section("Provenance", [Text(provenance)], is_detail=True)
