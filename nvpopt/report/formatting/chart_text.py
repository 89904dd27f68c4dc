"""Keeps a user's text from being read as code by what draws a chart.

Every chart passes through `with_literal_text`, so the modules that build charts may put any text in a title, a
legend or a row of data. What a reader sees does not change.
"""

from __future__ import annotations

import re
from typing import Any

from ...answers.records import Data

_INHERITED_KEYS = frozenset(
    {
        "constructor",
        "hasOwnProperty",
        "isPrototypeOf",
        "propertyIsEnumerable",
        "toLocaleString",
        "toString",
        "valueOf",
        "__proto__",
        "__defineGetter__",
        "__defineSetter__",
        "__lookupGetter__",
        "__lookupSetter__",
    }
)
"""Every JavaScript object has these keys. Vega groups rows in such objects, so it mistakes these for known groups."""

_SCRIPT_MARKUP = re.compile(r"<(?=/script|!--)", re.IGNORECASE)
"""For a notebook or an HTML file, Altair puts a chart unescaped into a script element, which these would derail."""

_SPECIAL_IN_A_LITERAL = re.compile("[\\\\\n\r\u2028\u2029]")
"""The backslash and the line ends. Quotes are left to Vega-Lite, which escapes nothing else."""

_GUIDES = {"x": "axis", "y": "axis", "color": "legend"}
"""For each channel that has a title in our charts, where that is drawn."""


def _inert(text: str) -> str:
    if text in _INHERITED_KEYS:
        return text + " "  # Vega trims text when it draws it.
    return _SCRIPT_MARKUP.sub("<\N{WORD JOINER}", text)


def _with_escaped_title(channel: str, definition: Any) -> Any:
    """Vega-Lite pastes a channel's title between quotes into the expressions for tooltips and screen readers.

    So the channel gets the title escaped, and its axis or legend, which evaluates nothing, gets it as it is.
    """
    if isinstance(definition, list):
        return [_with_escaped_title(channel, field) for field in definition]
    title = definition.get("title") or ""
    escaped = _SPECIAL_IN_A_LITERAL.sub(lambda match: f"\\u{ord(match[0]):04x}", title)
    if escaped == title:
        return definition
    changed = definition | {"title": escaped}
    guide = _GUIDES.get(channel)
    if guide is not None and definition.get(guide, {}) is not None:
        changed[guide] = {"title": title} | definition.get(guide, {})
    return changed


def _literal(node: Any) -> Any:
    if isinstance(node, str):
        return _inert(node)
    if isinstance(node, list):
        return [_literal(item) for item in node]
    if isinstance(node, dict):
        return with_literal_text(node)
    return node


def with_literal_text(spec: Data) -> Data:
    """A copy of a Vega-Lite specification, or of a part of one, in which all text is only ever shown."""
    literal = {key: _literal(value) for key, value in spec.items()}
    if "encoding" in literal:
        channels = literal["encoding"].items()
        literal["encoding"] = {channel: _with_escaped_title(channel, definition) for channel, definition in channels}
    return literal
