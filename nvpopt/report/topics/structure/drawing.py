"""Laying out a structure for the report: gates as nested rows and columns, and a network as points and lines."""

from __future__ import annotations

from collections import Counter, defaultdict
from math import hypot

from ....answers.records import Data
from ....problems.designs.layout import DesignData
from ...formatting.numbers import Legend

_MOST_BOXES, _MOST_INPUTS, _MOST_LINKS = 48, 12, 60
_COLUMN, _ROW, _MARGIN = 250, 150, 60
"""In the units of the SVG: the distance between points, and the space around them all."""
_LABEL = 22
"""The most characters on a line of a link's label."""

Point = tuple[float, float]


def _box(name: str, design: DesignData, legend: Legend) -> Data:
    """A fixed part has no design."""
    module = design["modules"].get(name)
    return {"block": name, "design": module and legend.naming.describe(module, name)}


def _past_relays(gates: list[list], number: int) -> int:
    """The first gate from this one down that does more than pass on another gate. A drawing shows nothing of those."""
    while True:
        needed, inputs, _ = gates[number]
        if needed != 1 or len(inputs) != 1 or isinstance(inputs[0], str):
            return number
        number = inputs[0]


def _nested(gates: list[list], design: DesignData, legend: Legend) -> Data:
    """Gates are opened from the top for as long as there is room. One that stays closed is a box with its name.

    Each level that is opened adds a box, so the depth is limited too.
    """
    top: Data = {"gate": len(gates) - 1}
    waiting, boxes = [top], 1
    for item in waiting:
        needed, inputs, _ = gates[_past_relays(gates, item["gate"])]
        item |= {"name": gates[item["gate"]][2], "needed": needed, "of": len(inputs)}
        shown = inputs
        if len(inputs) > _MOST_INPUTS:
            modules_first = sorted(inputs, key=lambda block: block not in design["modules"])
            shown = modules_first[:_MOST_INPUTS]
        further_boxes = max(len(shown) - 1, 0)  # The inputs take the place of the gate's own box.
        if item is not top and boxes + further_boxes > _MOST_BOXES:
            continue
        boxes += further_boxes
        item["inputs"] = []
        for block in shown:
            if isinstance(block, str):
                item["inputs"].append(_box(block, design, legend))
            else:
                gate = {"gate": block}
                item["inputs"].append(gate)
                waiting.append(gate)
    return top


def _height_of_neighbours(point: str, links: list[list[str]], heights: dict[str, float]) -> float:
    """The mean over those that are placed already."""
    neighbours = [other for link in links if point in link[:2] for other in link[:2]]
    placed = [heights[other] for other in neighbours if other in heights]
    return sum(placed) / len(placed) if placed else 0.0


def _positions(links: list[list[str]], steps: dict[str, int], end: str) -> dict[str, Point]:
    """A column for each number of links from the start. In it, points lie near their neighbours on the left."""
    last_step = 1 + max(step for point, step in steps.items() if point != end)
    columns = defaultdict(list)
    for point, step in (steps | {end: last_step}).items():
        columns[step].append(point)

    heights: dict[str, float] = {}
    positions = {}
    for step, points in sorted(columns.items()):
        wanted = {point: _height_of_neighbours(point, links, heights) for point in points}
        middle = 0.0 if end in points else sum(wanted.values()) / len(points)
        for place, point in enumerate(sorted(points, key=wanted.__getitem__)):
            heights[point] = middle + place - (len(points) - 1) / 2
            positions[point] = step * float(_COLUMN), heights[point] * _ROW
    return positions


def _bend(start: Point, end: Point, place: int, twins: int) -> float:
    """How far the middle of a link lies off the straight line. It is one of `twins` between the same two points."""
    (x1, y1), (x2, y2) = start, end
    is_upright = x1 == x2
    spacing = 140 if is_upright else 50  # Labels are wider than they are high.
    bend = (place - (twins - 1) / 2) * spacing
    passes_other_points = x2 - x1 > _COLUMN or (is_upright and y2 - y1 > 1.01 * _ROW)
    if passes_other_points:
        outwards = -1 if y1 + y2 < 0 and not is_upright else 1
        bend += outwards * 0.4 * _ROW
    return bend


def _link(start: Point, end: Point, bend: float, box: Data) -> Data:
    """A quadratic Bézier curve, with the block's label at its middle."""
    (x1, y1), (x2, y2) = start, end
    length = hypot(x2 - x1, y2 - y1)
    dx, dy = bend * (y1 - y2) / length, bend * (x2 - x1) / length
    x, y = (x1 + x2) / 2 + dx, (y1 + y2) / 2 + dy
    # The curve goes half way to its control point.
    path = f"M{x1:g},{y1:g} Q{x + dx:g},{y + dy:g} {x2:g},{y2:g}"
    texts = [text if len(text) <= _LABEL else text[: _LABEL - 1] + "…" for text in box.values() if text]
    return box | {"path": path, "x": x, "y": y, "texts": texts, "width": 12 + 6.4 * max(map(len, texts))}


def _network(structure: Data, design: DesignData, legend: Legend) -> Data:
    links = [link for link in structure["links"] if link[0] in structure["steps"] and link[0] != link[1]]
    points = _positions(links, structure["steps"], structure["ends"][1])
    twins = Counter(frozenset(link[:2]) for link in links)
    drawn = Counter[frozenset[str]]()
    lines = []
    for first, second, block in links:
        pair = frozenset([first, second])
        start, end = sorted([points[first], points[second]])
        lines.append(_link(start, end, _bend(start, end, drawn[pair], twins[pair]), _box(block, design, legend)))
        drawn[pair] += 1
    xs, ys = zip(*points.values(), *((line["x"], line["y"]) for line in lines), strict=True)
    view = [min(xs) - _MARGIN, min(ys) - _MARGIN / 2, max(xs) - min(xs) + 2 * _MARGIN, max(ys) - min(ys) + _MARGIN]
    return {"points": points, "lines": lines, "view": view, "ends": structure["ends"]}


def structure_drawing(design: DesignData, legend: Legend) -> Data | None:
    """What the template draws, if the study has a structure that fits on a page."""
    structure = legend.structure
    if not structure or len(structure["links"]) > _MOST_LINKS:
        return None
    if structure["links"]:
        return {"network": _network(structure, design, legend), "in_series": structure["in_series"]}
    return {"top": _nested(structure["gates"], design, legend), "in_series": structure["in_series"]}
