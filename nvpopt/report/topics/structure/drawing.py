"""Laying out a structure for the report: gates as nested rows and columns, and a network as points and lines."""

from __future__ import annotations

from collections import Counter, defaultdict
from math import hypot

from ....answers.records import Data
from ....problems.designs.layout import DesignData
from ...formatting.numbers import Legend

_MOST_BOXES, _MOST_INPUTS, _MOST_LINKS = 48, 12, 60
_COLUMN, _ROW, _MARGIN = 250, 150, 60
_LABEL = 22


def _box(name: str, design: DesignData, legend: Legend) -> Data:
    own = design["modules"].get(name)
    return {"block": name, "design": own and legend.naming.describe(own, name)}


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
        shown = sorted(inputs, key=lambda each: each not in design["modules"]) if len(inputs) > _MOST_INPUTS else inputs
        if item is top or boxes + len(shown[:_MOST_INPUTS]) - 1 <= _MOST_BOXES:
            item["inputs"] = [
                _box(each, design, legend) if isinstance(each, str) else {"gate": each} for each in shown[:_MOST_INPUTS]
            ]
            waiting += [each for each in item["inputs"] if "gate" in each]
            boxes += max(len(item["inputs"]) - 1, 0)
    return top


def _positions(links: list[list[str]], steps: dict[str, int], end: str) -> dict[str, tuple[float, float]]:
    """A column for each number of links from the start. In it, points lie near their neighbours on the left."""
    others = [step for point, step in steps.items() if point != end]
    columns, height = defaultdict(list), dict[str, float]()
    for point, step in (steps | {end: max(others) + 1}).items():
        columns[step].append(point)
    found = {}
    for step, points in sorted(columns.items()):
        pulls = {
            point: [height[other] for link in links if point in link[:2] for other in link[:2] if other in height]
            or [0.0]
            for point in points
        }
        wanted = {point: sum(own) / len(own) for point, own in pulls.items()}
        middle = 0.0 if end in points else sum(wanted.values()) / len(points)
        for place, point in enumerate(sorted(points, key=wanted.__getitem__)):
            height[point] = middle + place - (len(points) - 1) / 2
            found[point] = step * float(_COLUMN), height[point] * _ROW
    return found


def _network(structure: Data, design: DesignData, legend: Legend) -> Data:
    links = [link for link in structure["links"] if link[0] in structure["steps"] and link[0] != link[1]]
    points, lines = _positions(links, structure["steps"], structure["ends"][1]), []
    twins, drawn = Counter(frozenset(link[:2]) for link in links), Counter[frozenset[str]]()
    for first, second, block in links:
        ((x1, y1), (x2, y2)), pair = sorted([points[first], points[second]]), frozenset([first, second])
        # Links between the same points fan out, and one that passes other points bends around them.
        passes = x2 - x1 > _COLUMN or (x1 == x2 and y2 - y1 > 1.01 * _ROW)
        bend = (drawn[pair] - (twins[pair] - 1) / 2) * (50 if x1 != x2 else 140) + passes * (
            -0.4 if y1 + y2 < 0 and x1 != x2 else 0.4
        ) * _ROW
        drawn[pair] += 1
        length = hypot(x2 - x1, y2 - y1)
        dx, dy = bend * (y1 - y2) / length, bend * (x2 - x1) / length
        x, y, box = (x1 + x2) / 2 + dx, (y1 + y2) / 2 + dy, _box(block, design, legend)
        texts = [text if len(text) <= _LABEL else text[: _LABEL - 1] + "…" for text in filter(None, box.values())]
        path = f"M{x1:g},{y1:g} Q{x + dx:g},{y + dy:g} {x2:g},{y2:g}"
        lines.append(box | {"path": path, "x": x, "y": y, "texts": texts, "width": 12 + 6.4 * max(map(len, texts))})
    xs, ys = zip(*points.values(), *((line["x"], line["y"]) for line in lines), strict=True)
    view = [min(xs) - _MARGIN, min(ys) - _MARGIN / 2, max(xs) - min(xs) + 2 * _MARGIN, max(ys) - min(ys) + _MARGIN]
    return {"points": points, "lines": lines, "view": view, "ends": structure["ends"]}


def structure_drawing(design: DesignData, legend: Legend) -> Data | None:
    """What the template draws, if the study has a structure that fits on a page."""
    if not (structure := legend.structure) or len(structure["links"]) > _MOST_LINKS:
        return None
    if structure["links"]:
        return {"network": _network(structure, design, legend), "in_series": structure["in_series"]}
    return {"top": _nested(structure["gates"], design, legend), "in_series": structure["in_series"]}
