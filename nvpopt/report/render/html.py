"""The report: one HTML file that holds its own scripts and data."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from ...answers.commands import Answer, Solved
from ...answers.records import Data
from .. import pages
from ..charts import specs_of
from ..formatting.blocks import Block, Chart, Figure, asked_labels, drawn_points
from ..formatting.numbers import Legend
from ..formatting.titles import title
from .templating import template

_MOST_AS_SVG = 1500


@cache
def _vega() -> str:
    import altair
    import vl_convert

    # With a snippet of its own, vl-convert only bundles. Without, it starts V8, which aborts under any `ulimit -v`.
    version = ".".join(altair.VEGALITE_VERSION.split(".")[:2])
    return vl_convert.javascript_bundle("window.vegaEmbed = vegaEmbed;", vl_version=version)


def _script_data(data: Any) -> str:
    """JSON that cannot end its script element."""
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")


def _embedded(spec: Data) -> Data:
    """The page gives each chart its caption and its width."""
    rows = sum(map(len, spec.get("datasets", {}).values()))
    spec = spec | {"width": "container", "autosize": {"type": "fit-x", "contains": "padding"}}
    return {"title": spec.pop("title"), "spec": spec, "renderer": "svg" if rows < _MOST_AS_SVG else "canvas"}


def _points(answer: Solved, legend: Legend) -> Data:
    """What a click on the front shows."""
    entries = drawn_points(answer.designs)
    asked = asked_labels(answer)
    labels = [*dict.fromkeys([*asked, *(x for x, value in entries[-1].metrics.items() if "." not in x and value)])]
    return {
        "labels": [f"{title(label)} ({label})" for label in labels],
        "points": [
            [f"{e.name}: {legend.describe(e.design)}", e.design, [legend.figure(x, e.metrics) for x in labels]]
            for e in entries
        ],
    }


def render(answer: Answer, details: Data) -> str:

    charts, used = specs_of(answer, details), list[Data]()

    def drawn(block: Block) -> Iterator[Any]:
        if not isinstance(block, Figure):
            yield block
            return
        for name, chart in charts.items():
            if block.places(name):
                used.append(_embedded(chart) | {"kind": block.kind})
                yield {"number": len(used) - 1, "title": used[-1]["title"], "clickable": block.kind == Chart.FRONT}

    sections = [
        replace(section, blocks=[each for block in section.blocks for each in drawn(block)])
        for section in [*pages.page(answer, details), *pages.closing(answer, details)]
    ]
    front = _points(answer, Legend(details)) if isinstance(answer, Solved) and Chart.FRONT in charts else None
    return template("report.html").render(
        title=answer.name or "Design report",
        command=answer.command,
        version=details["software"]["nvpopt"],
        date=details.get("date"),
        cautions=len(answer.warnings),
        sections=[section for section in sections if section.blocks],
        payload=_script_data({"charts": used, "front": front}),
        vega=_vega() if used else "",
    )
