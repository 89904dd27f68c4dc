"""The Altair charts of a result, by name."""

from __future__ import annotations

from typing import Any

from ..analysis.answer import Data
from . import design_charts, study_charts
from .chart_parts import Charts
from .numbers import Legend


def _all(data: Data, details: Data) -> Charts:
    legend, command, entries = Legend(details), data["command"], data.get("designs", [])
    if command == "solve" and entries and len(data["objectives"]) > 1:
        yield from design_charts.front(data, legend)
    elif command in ("solve", "evaluate"):
        yield from design_charts.costs(entries[:1] if command == "solve" else entries, legend)
    yield from design_charts.nines(data, legend)
    yield from design_charts.curves(details, entries[0]["requirements"] if entries else [], legend)
    yield from design_charts.cofailures(details)
    match command:
        case "simulate":
            yield from study_charts.simulation(data, legend)
        case "sweep":
            yield from study_charts.sweep(data, legend)
        case "breakeven":
            yield from study_charts.breakeven(data, details, legend)
        case "sensitivity":
            yield from study_charts.tornadoes(data, legend)
        case "uncertainty":
            yield from study_charts.uncertainty(data, legend)
        case _:
            yield from study_charts.fits(data, details)


def charts_of(data: Data, details: Data) -> dict[str, Any]:
    return dict(_all(data, details))
