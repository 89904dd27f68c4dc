"""The page of each command, and the closing sections that a report adds to it."""

from __future__ import annotations

from ..analysis.answer import Data
from . import design_pages, fit_pages, solve_page, study_pages
from .blocks import Block, Code, Page, Section, Table, Text
from .numbers import Legend
from .plain_files import yaml_text

_PAGES = {
    "solve": solve_page.solve_page,
    "evaluate": design_pages.evaluate_page,
    "check": design_pages.check_page,
    "simulate": study_pages.simulate_page,
    "sweep": study_pages.sweep_page,
    "breakeven": study_pages.breakeven_page,
    "sensitivity": study_pages.sensitivity_page,
    "uncertainty": study_pages.uncertainty_page,
    "fit failures": fit_pages.failures_page,
    "fit coincidences": fit_pages.coincidences_page,
    "fit profile": fit_pages.profile_page,
}
_ASSUMPTIONS = {
    "cost": "Costs add up and are not discounted. Each copy of a version has a maintenance team of its own.",
    "vote": "Versions fail independently, apart from the related faults that the study states. Right answers agree.",
    "execution time": "The running versions share the speed of all working units equally and without overhead. "
    "A unit is up or down for the whole of a task. A task that ends exactly at the deadline is late.",
    "availability": "All versions start up, and fail and are repaired independently, at exponential times. "
    "Each repair removes one fault and adds none. After its last fault a version never fails.",
    "mission": "Runs are independent, and so are the versions within a run category. "
    "A run's outcome is taken to be independent of its length.",
    "lanes": "Units fail independently at a constant rate and are not repaired. Q(t) is for one run at time t.",
    "observed": "The recorded tests are an independent sample of the inputs in service, and each verdict is right.",
    "plug-in": "Plug-in metrics are computed by their own code, which nvpopt does not check.",
    "fit failures": "Times between failures are independent and exponential, and each repair multiplies the rate by "
    "one factor. The exported distributions ignore the correlation between a rate and its factor.",
    "fit coincidences": "The tests are an independent sample. The versions are alike, and so are all their pairs.",
    "fit profile": "Runs are independent and of one version. Its time to failure is exponential and independent of "
    "its run time. A run that was cut off says nothing about whether it would have been right. The exported "
    "distributions ignore the correlation between a run time's parameters, which overstates a gamma's uncertainty.",
}


def page(data: Data, details: Data) -> Page:
    return _PAGES[data["command"]](data, Legend(details))


def _inputs(study: Data) -> list[Block]:
    tables = {key: study[key] for key in ("versions", "hardware", "profile") if key in study}
    blocks: list[Block] = []
    for key, rows in tables.items():
        columns = [*dict.fromkeys(column for row in rows for column in row)]
        cells = [
            [yaml_text(row[c]).strip() if isinstance(row.get(c), dict) else str(row.get(c, "")) for c in columns]
            for row in rows
        ]
        blocks += [Text(f"The {key} table:"), Table([column.replace("_", " ") for column in columns], cells)]
    return [*blocks, Code(yaml_text({key: value for key, value in study.items() if key not in tables}))]


def closing(data: Data, details: Data) -> Page:
    groups = {data["command"], *(metric["group"] for metric in details["metrics"].values())}
    rows = [[group, text] for group, text in _ASSUMPTIONS.items() if group in groups]
    yield Section("Assumptions", [Table(["Model", "Assumes"], rows)])
    notes = data["warnings"] or ["nvpopt found nothing to warn of."]
    if details["metrics"]:
        notes = [
            *notes,
            "The analytic figures have at least 6 right digits, counted on the smaller of p and 1 − p. "
            "They can be no better than the inputs and the assumptions above.",
        ]
    yield Section("Cautions and approximations", [Text(note) for note in notes])
    if "study" in details:
        yield Section("Inputs", _inputs(details["study"]))
    versions = ", ".join(f"{name} {version}" for name, version in details["software"].items())
    yield Section("Provenance", [Text(f"{versions}." + (f" Seed {data['seed']}." if "seed" in data else ""))])
