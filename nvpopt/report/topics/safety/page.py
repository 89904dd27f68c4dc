"""The section on a design as a safety function."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ....answers.labels import metric_for
from ....answers.records import DesignEntry, SafetyFunction
from ....problems.metrics.presentation import Role
from ...formatting.blocks import Block, Caveat, Chart, Figure, Page, Section, Table, Text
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


def _blocks(entry: DesignEntry, found: SafetyFunction, legend: Legend) -> Iterator[Block]:
    text = f"'{entry.name}' has a PFDavg of {number(found.pfd_avg, 3)}, which {_band(found.band)}."
    if found.risk_reduction_factor:
        text += f" Its risk reduction factor is {number(found.risk_reduction_factor, 3)}."
    pfh = metric_for(Role.PFH)
    if entry.metrics.get(pfh):
        text += f" Its PFH, revealed failures included, is {legend.figure(pfh, entry.metrics)}."
    trips = entry.metrics.get(metric_for(Role.TRIPS))
    if trips:
        text += f" It trips without cause once in {legend.long_time(1 / trips)}."
    yield Text(text)
    rows = [
        [
            part.name or "the module",
            part.architecture or "fixed",
            NOTHING if part.hardware_fault_tolerance is None else str(part.hardware_fault_tolerance),
            percent(part.share),
        ]
        for part in found.parts
    ]
    yield Table(["Part", "Architecture", ">Hardware fault tolerance", ">Share of PFDavg"], rows)


def safety_sections(entries: Sequence[DesignEntry], legend: Legend) -> Page:
    blocks = [block for each in entries[:_MOST_DESIGNS] if each.safety for block in _blocks(each, each.safety, legend)]
    if blocks:
        yield Section("As a safety function", [*blocks, Caveat(_LIMITS), Figure(Chart.SAWTOOTH)])
