"""The outline of a report: what a reader would miss if it were gone."""

import html
import json
import re
from pathlib import Path

from nvpopt.answers.as_json import from_data
from nvpopt.answers.commands import ANSWERS
from nvpopt.report.charts import specs_of


def has_rows(chart):
    return any(chart["spec"].get("datasets", {}).values())


def outline(report):
    """The titles of a report's sections, the kind of each chart that has data, and the kind of each diagram."""
    page = Path(report).read_text(encoding="utf-8")
    main = page[page.index("<main>") : page.index("</main>")]
    payload = json.loads(re.search(r'id="payload">(.*?)</script>', page)[1])
    return {
        "sections": [html.unescape(title) for title in re.findall(r"<h2[^>]*>(.*?)</h2>", main)],
        "charts": [chart["kind"] for chart in payload["charts"] if has_rows(chart)],
        "diagrams": re.findall(r'<figure class="([\w-]+)', main),
    }


def stored(folder, name):
    return json.loads(Path(folder, name).read_text(encoding="utf-8"))


def charts_for_programs(folder):
    """The kind of each chart with data that `nvpopt.charts` gives for the answer in a folder."""
    data = stored(folder, "result.json")
    specs = specs_of(from_data(ANSWERS[data["command"]], data), stored(folder, "details.json"))
    return [name.partition(":")[0] for name, spec in specs.items() if has_rows({"spec": spec})]


def flat_curves(folder):
    """The kinds of curve over the horizon that, past its first fiftieth, stay within 5% for every design."""
    is_flat = {}
    for curve in stored(folder, "details.json").get("curves", ()):
        if curve["curve"] in ("availability", "service"):
            points = zip(curve["time"], curve["complement"], strict=True)
            late = [chance for time, chance in points if time >= curve["time"][-1] / 50]
            is_flat[curve["curve"]] = is_flat.get(curve["curve"], True) and max(late) <= 1.05 * min(late)
    return {kind for kind in is_flat if is_flat[kind]}
