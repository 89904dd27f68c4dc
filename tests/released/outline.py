"""The outline of a report: what a reader would miss if it were gone."""

import html
import json
import re
from pathlib import Path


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
