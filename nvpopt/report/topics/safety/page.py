"""The section on a design as a safety function."""

from __future__ import annotations

from collections.abc import Sequence

from ....answers.labels import metric_for
from ....answers.records import DesignEntry, SafetyFunction
from ....problems.metrics.presentation import Role
from ...formatting.blocks import Caveat, Chart, Figure, Page, Section, Table, Text
from ...formatting.numbers import NOTHING, Legend, number, percent

_MOST_DESIGNS = 4
_LIMITS = (
    "The band is for random failures alone, in low demand. Architectural constraints, systematic capability and "
    "imperfect proof tests are not assessed, so this is no claim of a SIL."
)


def _band(band: int) -> str:
    if not band:
        return "lies above the band of SIL 1"
    return f"lies in the band of SIL {band}" + " or below it" * (band == 4)


def _summary(entry: DesignEntry, found: SafetyFunction, legend: Legend) -> Text:
    text = f"'{entry.name}' has a PFDavg of {number(found.pfd_avg, 3)}, which {_band(found.band)}."
    if found.risk_reduction_factor:
        text += f" Its risk reduction factor is {number(found.risk_reduction_factor, 3)}."
    pfh = metric_for(Role.PFH)
    if entry.metrics.get(pfh):
        text += f" Its PFH, revealed failures included, is {legend.figure(pfh, entry.metrics)}."
    trips = entry.metrics.get(metric_for(Role.TRIPS))
    if trips:
        text += f" It trips without cause once in {legend.long_time(1 / trips)}."
    return Text(text)


def _parts(corner: str, found: SafetyFunction) -> Table:
    rows = [
        [
            part.name or "the module",
            part.architecture or "fixed",
            NOTHING if part.hardware_fault_tolerance is None else str(part.hardware_fault_tolerance),
            percent(part.share),
        ]
        for part in found.parts
    ]
    return Table([corner, "Architecture", ">Hardware fault tolerance", ">Share of PFDavg"], rows)


def safety_sections(entries: Sequence[DesignEntry], legend: Legend) -> Page:
    functions = [(entry, entry.safety) for entry in entries[:_MOST_DESIGNS] if entry.safety]
    if not functions:
        return
    summaries = [_summary(entry, function, legend) for entry, function in functions]
    yield Section("As a safety function", [*summaries, Caveat(_LIMITS)])
    tables = [_parts(entry.name if len(functions) > 1 else "Part", function) for entry, function in functions]
    yield Section("Parts of the safety function", [*tables, Figure(Chart.SAWTOOTH)], is_detail=True)
