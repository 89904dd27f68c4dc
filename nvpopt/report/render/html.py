"""The report: one HTML file that holds its own scripts and data."""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...answers.commands import Answer, Solved
from ...answers.records import Data
from .. import pages
from ..charts import specs_of
from ..formatting.blocks import Block, Explorer, Figure, Section
from ..topics.front.explorer import explorer_data
from .templating import template
from .vega import vega_script

_MOST_AS_SVG = 1500


def _script_data(data: Any) -> str:
    """JSON that cannot end its script element."""
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")


def _embedded(spec: Data) -> Data:
    """The page gives each chart its caption and its width."""
    rows = sum(map(len, spec.get("datasets", {}).values()))
    spec = spec | {"width": "container", "autosize": {"type": "fit-x", "contains": "padding"}}
    return {"title": spec.pop("title"), "spec": spec, "renderer": "svg" if rows < _MOST_AS_SVG else "canvas"}


def _block_html(block: Block) -> str:
    return template("sections.html").render(sections=[Section("", [block])], cautions=0)


def _packed_explorer(answer: Solved, details: Data, in_notebook: bool) -> str:
    """As templates/explorer/start.js reads it."""
    data = explorer_data(answer, details, _block_html) | {"inNotebook": in_notebook}
    return base64.b64encode(zlib.compress(json.dumps(data, allow_nan=False).encode())).decode()


def explorer_page(answer: Solved, details: Data) -> str:
    """The explorer alone, for a frame in a notebook."""
    return template("report.html").render(
        title=answer.name or "Explorer",
        command=None,
        cautions=0,
        sections=[Section("", [Explorer()])],
        payload=_script_data({"charts": []}),
        explorer=_packed_explorer(answer, details, in_notebook=True),
        vega=vega_script(),
    )


def render(answer: Answer, details: Data) -> str:
    charts, used = specs_of(answer, details), list[Data]()

    def drawn(block: Block) -> Iterator[Any]:
        if not isinstance(block, Figure):
            yield block
            return
        for name, chart in charts.items():
            if block.places(name):
                used.append(_embedded(chart) | {"kind": block.kind})
                yield {"number": len(used) - 1, "title": used[-1]["title"]}

    sections = [
        replace(section, blocks=[part for block in section.blocks for part in drawn(block)])
        for section in [*pages.page(answer, details), *pages.closing(answer, details)]
    ]
    explorer = None
    if isinstance(answer, Solved) and any(Explorer() in section.blocks for section in sections):
        explorer = _packed_explorer(answer, details, in_notebook=False)
    return template("report.html").render(
        title=answer.name or "Design report",
        command=answer.command,
        version=details["software"]["nvpopt"],
        date=details.get("date"),
        cautions=len(pages.further_warnings(answer)),
        sections=[section for section in sections if section.blocks],
        payload=_script_data({"charts": used}),
        explorer=explorer,
        vega=vega_script() if used or explorer else "",
    )
