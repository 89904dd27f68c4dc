"""What readers call the metrics. Most titles are just the name, with spaces."""

from __future__ import annotations

from ...answers.labels import module_in, name_in, presentation_of
from ...models.registry import BUILT_IN


def in_words(label: str) -> str:
    """For the middle of a sentence."""
    name, module = name_in(label), module_in(label)
    presentation = presentation_of(name)
    is_complement = name in BUILT_IN and name == BUILT_IN[name].metric.complement
    declared = presentation.complement_title if is_complement else presentation.title
    words = declared or name.replace("_", " ")
    return f"{words} of {module}" if module else words


def title(label: str) -> str:
    words = in_words(label)
    return words[:1].upper() + words[1:]


def key(label: str) -> str:
    """What to type, to stand beside a title. The report sets it apart."""
    return f"(`{label}`)"
