"""An Open-PSA fault tree as a structure. The tree says when the system fails, and its gates here when it works."""

from __future__ import annotations

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from .. import values
from ..errors import InputError, Place, listed, suggestion
from ..files.elements import Element, read_elements
from .event_values import Cells, EventValues, meaningful
from .shapes import Gate, Structure

_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_EVENTS = {"define-gate": "gate", "define-basic-event": "basic-event", "define-house-event": "house-event"}
_REFERENCES = ("event", *_EVENTS.values())
_NOT_MONOTONE = ("not", "xor", "nand", "nor", "iff", "imply", "cardinality")


def _descendants(element: Element) -> Iterator[Element]:
    for child in meaningful(element):
        yield child
        yield from _descendants(child)


class _Names:
    """The definitions of one kind. A public one goes by its name, and any also by its path of containers."""

    def __init__(self) -> None:
        self.known: dict[str, Element] = {}
        self.labels: dict[Element, str] = {}

    def define(self, definition: Element, scope: str, private: bool) -> None:
        name = definition.attribute("name")
        self.labels[definition] = scope + name if private else name
        for key in {self.labels[definition], scope + name}:
            if (first := self.known.setdefault(key, definition)) is not definition:
                raise definition.refusal(f"'{name}' is defined again, after line {first.place.line}. Keep one.")

    def find(self, name: str, scope: str) -> Element | None:
        return self.known.get(scope + name) or self.known.get(name)


class FaultTree:
    def __init__(self, path: Path, top: str | None, named_at: Place) -> None:
        root, self.data = read_elements(path)
        if root.tag != "opsa-mef":
            raise root.refusal(f"this starts with <{root.tag}>, and not <opsa-mef>. Export the tree as Open-PSA MEF.")
        self._events, self._parameters, self._scopes = _Names(), _Names(), dict[Element, str]()
        self._collect(root, "", False)
        self._gates: list[Gate] = []
        self._places: dict[str, Place] = {}
        self._inputs: dict[Element, str | int] = {}
        for gate in self._bottom_up(self._top(root, top, named_at)):
            self._inputs[gate] = self._gate_of(gate)
        self.structure = Structure(tuple(self._gates), places=self._places)
        values_of = EventValues(self._parameter)
        self.events = {name: self._cells(values_of, name) for name in self._places}
        """The cells of each basic event, or why it cannot be read. That is no error if something replaces it."""
        self.notes = values_of.notes
        del self._events, self._parameters, self._scopes, self._inputs

    def _collect(self, container: Element, scope: str, private: bool) -> None:
        for child in meaningful(container):
            hidden = child.attributes.get("role", "private" if private else "public") == "private"
            if child.tag in _CONTAINERS:
                self._collect(
                    child, scope if child.tag == "model-data" else f"{scope}{child.attribute('name')}.", hidden
                )
            elif child.tag in (*_EVENTS, "define-parameter"):
                (self._events if child.tag in _EVENTS else self._parameters).define(child, scope, hidden)
                self._scopes |= dict.fromkeys(_descendants(child), scope)
            else:
                raise child.refusal(
                    f"<{child.tag}> is not read, and leaving it out could change the result. "
                    "Write it out as gates and basic events, or remove it."
                )

    def _parameter(self, reference: Element) -> Element:
        if not (found := self._parameters.find(name := reference.attribute("name"), self._scopes[reference])):
            raise reference.refusal(
                f"the parameter '{name}' is not defined. {suggestion(name, self._parameters.known)}"
            )
        return found

    def _definition(self, reference: Element) -> Element | None:
        return self._events.find(reference.attribute("name"), self._scopes[reference])

    def _gates_under(self, gate: Element) -> list[Element]:
        named = (self._definition(each) for each in _descendants(gate) if each.tag in _REFERENCES)
        return [each for each in named if each and each.tag == "define-gate"]

    def _top(self, root: Element, top: str | None, named_at: Place) -> Element:
        gates = {label: gate for gate, label in self._events.labels.items() if gate.tag == "define-gate"}
        if not gates:
            raise root.refusal("there is no <define-gate> in this file. Export the whole fault tree.")
        if top is not None:
            if top not in gates:
                raise InputError(f"{named_at}: {root.place.file} has no gate '{top}'. {suggestion(top, gates)}")
            return gates[top]
        used = {each for gate in gates.values() for each in self._gates_under(gate)}
        if len(tops := [label for label, gate in gates.items() if gate not in used]) > 1:
            raise InputError(f"{named_at}: any of {listed(tops)} could be the top gate. Add 'top: {tops[0]}'.")
        self._bottom_up(*gates.values())  # a cycle may hide the true top
        return gates[tops[0]]

    def _bottom_up(self, *tops: Element) -> list[Element]:
        under, queue = dict[Element, list[Element]](), list(tops)
        for gate in queue:
            if gate not in under:
                under[gate] = self._gates_under(gate)
                queue += under[gate]
        try:
            return list(TopologicalSorter(under).static_order())
        except CycleError as error:
            names = " → ".join(self._events.labels[gate] for gate in error.args[1][::-1][:12])
            raise error.args[1][0].refusal(f"these gates form a cycle: {names}. Break it.") from None

    def _added(self, needed: int, *inputs: str | int) -> int:
        self._gates.append(Gate(needed, inputs))
        return len(self._gates) - 1

    def _gate_of(self, definition: Element) -> int:
        label = self._events.labels[definition]
        if len(body := meaningful(definition)) != 1:
            raise definition.refusal(f"the gate '{label}' needs one formula, and has {len(body)}. Mend it.")
        found = self._formula(body[0])
        number = self._added(1, found) if body[0].tag in _REFERENCES else len(self._gates) - 1
        self._gates[number] = self._gates[number]._replace(name=label)
        return number

    def _formula(self, element: Element) -> str | int:
        if element.tag in _REFERENCES:
            return self._event(element)
        if element.tag == "constant" and element.attribute("value") in ("true", "false"):
            return self._added(int(element.attribute("value") == "true"))
        if element.tag not in ("and", "or", "atleast"):
            why = ": the proofs need a system in which no repair does harm" * (element.tag in _NOT_MONOTONE)
            raise element.refusal(f"<{element.tag}> is not read{why}. Write the gate with <and>, <or> and <atleast>.")
        if not (inputs := [self._formula(child) for child in element.children]):
            raise element.refusal(f"<{element.tag}> has no inputs. Add them.")
        stated = element.attribute("min") if element.tag == "atleast" else len(inputs) if element.tag == "and" else 1
        try:
            return self._added(len(inputs) - values.whole(stated, 1, len(inputs)) + 1, *inputs)
        except ValueError as error:
            raise element.refusal(f"min of <atleast> {error}") from None

    def _house_event(self, definition: Element) -> str | int:
        body = meaningful(definition)
        if not body:
            return self._added(0)
        if [element.tag for element in body] != ["constant"]:
            raise definition.refusal(
                "a house event holds one <constant>, true or false. Define anything else as a gate."
            )
        return self._formula(body[0])

    def _event(self, reference: Element) -> str | int:
        name, definition = reference.attribute("name"), self._definition(reference)
        stated, kind = (
            reference.attributes.get("type", reference.tag),
            _EVENTS[definition.tag] if definition else "basic-event",
        )
        if stated not in ("event", kind):
            raise reference.refusal(f"no {stated} '{name}' is defined. {suggestion(name, self._events.known)}")
        if definition and kind == "gate":
            return self._inputs[definition]
        if definition and kind == "house-event":
            return self._house_event(definition)
        label = self._events.labels[definition] if definition else name
        self._places.setdefault(label, (definition or reference).place)
        return label

    def _cells(self, values_of: EventValues, name: str) -> Cells | InputError:
        if name not in self._events.known:
            return InputError(
                f"{self._places[name]}: the event '{name}' is not defined. Define it, or add a module or a fixed part "
                "of that name."
            )
        try:
            return values_of.cells(self._events.known[name])
        except InputError as error:
            return error
