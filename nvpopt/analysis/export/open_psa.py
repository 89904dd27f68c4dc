"""Writing gates and basic events as Open-PSA MEF, in the strict form that other tools accept."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

Expression = Any
"""A number, the name of a parameter, or a tuple of an operation and its arguments."""

MISSION_TIME = "system-mission-time"
"""An operation with no arguments. Its value is a setting of the tool, and not in the file."""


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

    def _new_name(self, label: str) -> str:
        """Some tools take only ASCII identifiers, and ignore their case."""
        stem = re.sub(r"[^A-Za-z0-9]+", "_", label).strip("_")
        if not stem or stem[0].isdigit():
            stem = "_" + stem
        name = stem
        if name.lower() in self._taken:
            name = f"{stem}_{len(self._taken)}"
        while name.lower() in self._taken:
            name += "_"
        self._taken.add(name.lower())
        return name

    def _define(self, kind: str, label: str, body: Element) -> str:
        name = self._new_name(label)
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
        if failures == 1:
            formula = Element("or")
        elif failures == len(inputs):
            formula = Element("and")
        else:
            formula = Element("atleast", min=str(failures))
        seen = set()
        for name in inputs:  # no gate may have the same input twice
            formula.append(self._reference(self.gate(f"{name} again", [name]) if name in seen else name))
            seen.add(name)
        return self._define("gate", label, formula)

    def _reached_from(self, top: str) -> list[Element]:
        """The definitions that a gate needs, breadth first."""
        names, seen = [top], {top}
        for name in names:
            for element in self._definitions[name].iter():
                reference = element.get("name")
                if reference is not None and reference not in seen:
                    seen.add(reference)
                    names.append(reference)
        return [self._definitions[name] for name in names]

    def text(self, top: str, label: str) -> str:
        """The document, with only what the top gate reaches."""
        root = Element("opsa-mef")
        tree = SubElement(root, "define-fault-tree", name="design")
        SubElement(tree, "label").text = label
        data = SubElement(root, "model-data")
        for definition in self._reached_from(top):
            parent = tree if definition.tag == "define-gate" else data
            parent.append(definition)
        indent(root)
        return f'<?xml version="1.0"?>\n{tostring(root, encoding="us-ascii").decode()}\n'
