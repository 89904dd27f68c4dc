"""What the explorer's scripts need to know, as plain data. All wording of figures and designs is done here."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from math import ceil, floor, log10
from statistics import fmean

from ....analysis.explore.scales import Scale, column, scales_of
from ....answers.commands import Solved
from ....answers.labels import module_in
from ....answers.records import Data, DesignEntry, Objective
from ....evaluators.base import TOLERANCE
from ....problems.designs.layout import DesignData
from ....problems.problem import SPEND
from ...formatting.blocks import Block, Diagram, StructureDiagram, thinned
from ...formatting.chart_parts import COLOURS
from ...formatting.chart_text import with_literal_text
from ...formatting.numbers import Legend, number
from ...formatting.titles import in_words, title
from ..structure.drawing import structure_drawing
from .charts import Axis, axis_pairs
from .points import knee_row

_MOST_POINTS, _MOST_MODULES_OF_ALL_POINTS = 20_000, 200_000
Draw = Callable[[Block], str]
"""Gives a block as HTML."""


def _modules(design: DesignData) -> dict[str | None, DesignData]:
    return design.get("modules", {None: design})


def _scales(answer: Solved, resources: Sequence[str], legend: Legend) -> list[Scale]:
    """The objectives, and then the other metrics that the study cares about."""
    others = [
        Objective(metric=requirement.metric, sense="minimize" if requirement.operator == "<=" else "maximize")
        for requirement in answer.designs[0].requirements
    ]
    counts = [
        name for name, metric in legend.metrics.items() if metric["unit"] == "count" and metric["group"] == "cost"
    ]
    for label in [*resources, SPEND, *counts]:
        if label in answer.designs[0].metrics and column(answer.designs, label).any():
            others.append(Objective(metric=label, sense="minimize"))

    scales: dict[str, Scale] = {}
    for scale in scales_of([*answer.objectives, *others], legend.metrics):
        scales.setdefault(scale.label, scale)
    return list(scales.values())


def _round_values(low: float, high: float) -> list[float]:
    """A few round numbers from `low` to `high`."""
    if low == high:
        return [low]
    power = 10.0 ** floor(log10((high - low) / 6))
    step = next(factor * power for factor in (1, 2, 5, 10) if (high - low) / (factor * power) <= 6)
    return [float(f"{count * step:.12g}") for count in range(ceil(low / step), floor(high / step) + 1)]


def _metric(scale: Scale, answer: Solved, entries: Sequence[DesignEntry], legend: Legend) -> Data:
    label = scale.label
    axis = Axis.of("x", scale, answer.designs, answer.named_designs or [], legend)
    channel = axis.channel.to_dict(validate=False)
    ticks = channel["axis"].get("values") or _round_values(*channel["scale"]["domain"])
    # A run with the same limit and operator would replace the study's own, so the command must not loosen that.
    operator = "<=" if scale.lower_is_better else ">="
    stated = [
        requirement
        for requirement in answer.designs[0].requirements
        if (requirement.metric, requirement.operator) == (label, operator)
    ]
    return {
        "label": label,
        "title": title(label),
        "words": in_words(label),
        "lowerIsBetter": scale.lower_is_better,
        "adds": not scale.is_probability and not axis.is_logarithmic,
        "isLog": axis.is_logarithmic,
        "zero": axis.zero,
        "scale": channel["scale"],
        **with_literal_text({"withUnit": axis.words, "axis": channel["axis"] | {"title": channel["title"]}}),
        "ticks": [[tick, number(tick, 12, complement=1).removesuffix(".000000")] for tick in ticks],
        "required": [float(requirement.limit) for requirement in stated],
        "values": [entry.metrics.get(label) for entry in entries],
        "texts": [legend.figure(label, entry.metrics) for entry in entries],
    }


def _option(module: str | None, design: DesignData, draw: Draw, legend: Legend) -> Data:
    """One way to build a module. The points of a front share these, so each is described and drawn once."""
    rows = [
        [table, name, copies, legend.naming.upkeep(module, name, design["maintenance"][name]) if is_version else ""]
        for table, is_version in (("versions", True), ("hardware", False))
        for name, copies in design[table].items()
    ]
    has_voter = design["versions"] and legend.naming.shows_vote(design, module)
    alone = design if module is None else {"modules": {module: design}}
    ties = legend.ties and legend.ties | {"in_series": []}
    return {
        "text": legend.naming.describe(design, module),
        "yaml": json.dumps(design, ensure_ascii=False),  # JSON is YAML too, and no name can break it.
        "diagram": draw(Diagram(alone, legend.naming, ties)),
        "rows": rows,
        "vote": legend.naming.vote(design) if has_voter else None,
        "maintenance": fmean(design["maintenance"].values() or [0]),
    }


def _module(name: str | None, entries: Sequence[DesignEntry], draw: Draw, legend: Legend) -> Data:
    places: dict[str, int] = {}
    options: list[Data] = []
    taken = []
    for entry in entries:
        design = _modules(entry.design)[name]
        key = repr(design)
        if key not in places:
            places[key] = len(options)
            options.append(_option(name, design, draw, legend))
        taken.append(places[key])
    return {"name": name, "options": options, "taken": taken}


def _parts_in_use(modules: Sequence[Data]) -> list[Data]:
    """For results of earlier releases, which do not list the parts on offer or the settings for them."""
    used = {
        (module["name"], *row[:2]): None for module in modules for option in module["options"] for row in option["rows"]
    }
    return [
        {"name": name, "table": table, "modules": [module], "with": None, "without": None}
        for module, table, name in sorted(used, key=lambda part: part[1] == "hardware")
    ]


def _surroundings(design: DesignData, draw: Draw, legend: Legend) -> Data:
    """What all designs share: the structure, or the fixed parts in series."""
    if layout := structure_drawing(design, legend):
        return {"structure": draw(StructureDiagram(layout)), "fixed": ""}
    has_fixed = legend.ties and legend.ties["in_series"]
    return {"structure": "", "fixed": draw(Diagram({"modules": {}}, legend.naming, legend.ties)) if has_fixed else ""}


def explorer_data(answer: Solved, details: Data, draw: Draw) -> Data:
    """Each list by row has the answer's designs first, and then the study's named ones."""
    legend = Legend(details)
    module_names = list(_modules(answer.designs[0].design))
    knee = knee_row(answer, legend)
    most = max(200, min(_MOST_POINTS, _MOST_MODULES_OF_ALL_POINTS // len(module_names)))
    points = thinned(answer.designs, most, keep=knee)
    entries = [*points, *(answer.named_designs or ())]
    names = [entry.name for entry in entries]

    scales = _scales(answer, details.get("resources", ()), legend)
    objectives = len({scale.label for scale in scales_of(answer.objectives, legend.metrics)})
    # With one objective, the other axis is best given to a figure of the whole system.
    candidates = scales[:objectives]
    if objectives == 1:
        candidates += [scale for scale in scales[1:] if not module_in(scale.label)]
    across, upright = axis_pairs(candidates)[0]

    modules = [_module(name, entries, draw, legend) for name in module_names]
    return {
        "command": answer.command,
        "count": len(points),
        "whole": len(answer.designs),
        "isCoarse": bool(answer.resolution),
        "names": names,
        "knee": None if knee is None else names.index(answer.designs[knee].name),
        "objectives": objectives,
        "metrics": [_metric(scale, answer, entries, legend) for scale in scales],
        "axes": [scales.index(across), scales.index(upright)],
        "modules": modules,
        "parts": details.get("parts") or _parts_in_use(modules),
        "tolerance": TOLERANCE,
        "colours": COLOURS,
        **_surroundings(points[0].design, draw, legend),
    }
