"""Writing gates and basic events as Open-PSA MEF, in the strict form that other tools accept."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

Expression = Any
"""A number, the name of a parameter, or a tuple of an operation and its arguments."""


def _expression(value: Expression) -> Element:
    if isinstance(value, str):
        return Element("parameter", name=value)
    if not isinstance(value, tuple):
        return Element("float", value=repr(float(value)))
    element = Element(value[0])
    element.extend(map(_expression, value[1:]))
    return element


class TreeWriter:
    """Each event is a failure. Its name is made from its label, which stays as it is."""

    def __init__(self) -> None:
        self._definitions: dict[str, Element] = {}
        self._taken: set[str] = set()

    def _define(self, kind: str, label: str, body: Element) -> str:
        name = stem = re.sub(r"^(?=\d|$)", "_", re.sub(r"[^A-Za-z0-9]+", "_", label).strip("_"))
        while name.lower() in self._taken:
            name = f"{stem}_{len(self._taken)}" if name == stem else f"{name}_"
        self._taken.add(name.lower())
        definition = self._definitions[name] = Element(f"define-{kind}", name=name)
        SubElement(definition, "label").text = label
        definition.append(body)
        return name

    def _reference(self, name: str) -> Element:
        return Element(self._definitions[name].tag.removeprefix("define-"), name=name)

    def parameter(self, label: str, value: Expression) -> str:
        return self._define("parameter", label, _expression(value))

    def event(self, label: str, probability: Expression) -> str:
        return self._define("basic-event", label, _expression(probability))

    def gate(self, label: str, inputs: Sequence[str], failures: int = 1) -> str:
        """It fails if so many of its inputs do."""
        if not 0 < failures <= len(inputs):
            return self._define("house-event", label, Element("constant", value=str(failures <= 0).lower()))
        if len(inputs) == 1:
            return self._define("gate", label, self._reference(inputs[0]))
        formula = Element({1: "or", len(inputs): "and"}.get(failures, "atleast"))
        if formula.tag == "atleast":
            formula.set("min", str(failures))
        seen = set()
        for name in inputs:  # no gate may have the same input twice
            formula.append(self._reference(self.gate(f"{name} again", [name]) if name in seen else name))
            seen.add(name)
        return self._define("gate", label, formula)

    def text(self, top: str, label: str) -> str:
        """The document, with only what the top gate reaches."""
        root, reached = Element("opsa-mef"), {top: None}
        SubElement(tree := SubElement(root, "define-fault-tree", name="design"), "label").text = label
        data, waiting = SubElement(root, "model-data"), [top]
        for name in waiting:
            definition = self._definitions[name]
            (tree if definition.tag == "define-gate" else data).append(definition)
            fresh = dict.fromkeys(
                each.attrib["name"] for each in definition.iter() if each.get("name", top) not in reached
            )
            reached |= fresh
            waiting += fresh
        indent(root)
        return f'<?xml version="1.0"?>\n{tostring(root, encoding="us-ascii").decode()}\n'
