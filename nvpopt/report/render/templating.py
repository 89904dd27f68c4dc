"""The templates of the report and of notebooks."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

from ..formatting.blocks import KEY

_UNBROKEN = re.compile(r"[≤≥] (?:1 − )?\d[^\s<]*|(?:1 − )?\b\d[\d.]*e-\d+")


def _marked(html: str) -> str:
    """Keys are set apart, and a number is never broken at the sign of its exponent."""
    return KEY.sub(r"<code>\1</code>", _UNBROKEN.sub(r'<span class="whole">\g<0></span>', html))


@cache
def template(name: str) -> Any:
    from jinja2 import Environment, PackageLoader, StrictUndefined
    from markupsafe import Markup, escape

    environment = Environment(loader=PackageLoader("nvpopt.report"), autoescape=True, undefined=StrictUndefined)
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["marked"] = lambda text: Markup(_marked(str(escape(text))))
    return environment.get_template(name)
