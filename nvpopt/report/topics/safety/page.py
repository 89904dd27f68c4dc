"""The section on a design as a safety function."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ....answers.labels import metric_for
from ....answers.records import DesignEntry, SafetyFunction
from ....problems.metrics.presentation import Role
from ...formatting.blocks import Caveat, Chart, Figure, Page, Section, Table, Text
from ...formatting.numbers import NOTHING, Legend, number, percent

_MOST_DESIGNS = 4
_LIMITS = (
    "The band is for random failures alone, in low demand. Other architectural constraints and systematic capability "
    "are not assessed, so this is no claim of a SIL."
)
_TESTS = (
    "All copies of a row are tested together and at once. A coverage is the share of λDU that a test finds, and an "
    "overhaul finds all of it."
)


def _band(band: int) -> str:
    if not band:
        return "lies above the band of SIL 1"
    return f"lies in the band of SIL {band}" + " or below it" * (band == 4)


def _count(count: int | None) -> str:
    return NOTHING if count is None else str(count)


def _test_rows(entry: DesignEntry, legend: Legend) -> Iterator[list[str]]:
    def every(interval: float | None) -> str:
        return f"{interval:.6g} {legend.naming.time_unit or ''}".rstrip() if interval else NOTHING

    def finds(interval: float | None, coverage: float) -> str:
        return f"{100 * coverage:.6g}%" if interval else NOTHING

    for part in (entry.safety and entry.safety.tests) or ():
        proof = every(part.test_interval), finds(part.test_interval, part.test_coverage)
        partial = every(part.partial_test_interval), finds(part.partial_test_interval, part.partial_test_coverage)
        yield [entry.name, part.name, *proof, *partial, every(part.overhaul_interval)]


def _summary(entry: DesignEntry, function: SafetyFunction, legend: Legend) -> Text:
    text = f"'{entry.name}' has a PFDavg of {number(function.pfd_avg, 3)}, which {_band(function.band)}."
    if function.risk_reduction_factor:
        text += f" Its risk reduction factor is {number(function.risk_reduction_factor, 3)}."
    pfh = metric_for(Role.PFH)
    if entry.metrics.get(pfh):
        text += f" Its PFH, revealed failures included, is {legend.figure(pfh, entry.metrics)}."
    trips = entry.metrics.get(metric_for(Role.TRIPS))
    if trips:
        text += f" It trips without cause once in {legend.long_time(1 / trips)}."
    return Text(text)


def _parts(corner: str, function: SafetyFunction) -> Table:
    rows = [
        [
            part.name or "the module",
            part.architecture or "fixed",
            _count(part.hardware_fault_tolerance),
            _count(function.fault_tolerance_asked if part.architecture else None),
            percent(part.share),
        ]
        for part in function.parts
    ]
    return Table([corner, "Architecture", ">Hardware fault tolerance", ">The band asks", ">Share of PFDavg"], rows)


def safety_sections(entries: Sequence[DesignEntry], legend: Legend) -> Page:
    functions = [(entry, entry.safety) for entry in entries[:_MOST_DESIGNS] if entry.safety]
    if not functions:
        return
    summaries = [_summary(entry, function, legend) for entry, function in functions]
    yield Section("As a safety function", [*summaries, Caveat(_LIMITS)])
    tables = [_parts(entry.name if len(functions) > 1 else "Part", function) for entry, function in functions]
    yield Section("Parts of the safety function", [*tables, Figure(Chart.SAWTOOTH)], is_detail=True)
    tests = [row for entry, _ in functions for row in _test_rows(entry, legend)]
    if tests:
        headings = ["Design", "Part", ">Proof test (T₁)", ">PTC", ">Partial test (PST)", ">It finds", ">Overhaul (T₂)"]
        yield Section("Assumptions about the tests", [Table(headings, tests), Text(_TESTS)], is_detail=True)
