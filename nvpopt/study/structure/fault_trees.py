"""An Open-PSA fault tree as a structure. The tree says when the system fails, and its gates here when it works."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from .. import values
from ..errors import InputError, Place, listed, suggestion
from ..files.elements import Element, read_elements
from .ccf_groups import CcfGroup
from .definitions import KINDS, REFERENCES, Definitions, descendants, meaningful
from .event_values import Cells, EventValues
from .shapes import Gate, Structure

_NEGATED = {"not": "or", "nor": "or", "nand": "and"}
"""The connective whose opposite each is."""
_NOT_MONOTONE = (*_NEGATED, "xor", "iff", "imply", "cardinality")
_GATES_SHOWN = 12


@dataclass(frozen=True, eq=False)
class FaultTree:
    structure: Structure
    top: str
    events: dict[str, Cells | InputError]
    """The cells of each basic event, or why it cannot be read. That is no error if something replaces it."""
    notes: list[str]
    files: tuple[bytes, ...]
    """As they were read."""
    is_replaced: dict[str, bool]
    """For the members of common-cause groups whose own event has two parts: whether the study replaces that."""


class _GateGraph:
    """Which gates lead into which."""

    def __init__(self, model: Definitions) -> None:
        self._model = model
        self.gates = {label: gate for gate, label in model.events.labels.items() if gate.tag == "define-gate"}
        self._inputs: dict[Element, list[Element]] = {}

    def _under(self, gate: Element) -> list[Element]:
        if gate not in self._inputs:
            named = (self._model.event(inner) for inner in descendants(gate) if inner.tag in REFERENCES)
            self._inputs[gate] = [event for event in named if event and event.tag == "define-gate"]
        return self._inputs[gate]

    def bottom_up(self, *tops: Element) -> list[Element]:
        """These gates and all below them, each after its inputs."""
        under: dict[Element, list[Element]] = {}
        queue = list(tops)
        for gate in queue:
            if gate not in under:
                under[gate] = self._under(gate)
                queue += under[gate]
        try:
            return list(TopologicalSorter(under).static_order())
        except CycleError as error:
            cycle = error.args[1][::-1]
            names = " → ".join(self._model.events.labels[gate] for gate in cycle[:_GATES_SHOWN])
            raise cycle[0].refusal(f"these gates form a cycle: {names}. Break it.") from None

    def only_top(self, named_at: Place) -> Element:
        """The one gate that no other uses."""
        used = {inner for gate in self.gates.values() for inner in self._under(gate)}
        tops = [label for label, gate in self.gates.items() if gate not in used]
        if len(tops) > 1:
            raise InputError(f"{named_at}: any of {listed(tops)} could be the top gate. Add 'top: {tops[0]}'.")
        self.bottom_up(*self.gates.values())  # a cycle may hide the true top
        return self.gates[tops[0]]


class _Translator:
    """Turns formulas into gates. Each comes back as the name of a block, or as the number of its gate."""

    def __init__(self, model: Definitions, values: EventValues, replaced: Collection[str]) -> None:
        self._model = model
        self._values = values
        self._replaced = replaced
        self._groups: dict[Element, CcfGroup] = {}
        self.group_events: dict[str, Cells] = {}
        """What the common-cause groups have been expanded into."""
        self.is_replaced: dict[str, bool] = {}
        self.gates: list[Gate] = []
        self.places: dict[str, Place] = {}
        self._numbers: dict[Element, int] = {}
        self._always_works: dict[str | int, bool] = {}
        """For the gates that house events decide alone: whether they always work, or never."""

    def _add(self, needed: int, *inputs: str | int) -> int:
        number = len(self.gates)
        self.gates.append(Gate(needed, inputs))
        decided = [self._always_works[item] for item in inputs if item in self._always_works]
        if decided.count(True) >= needed:
            self._always_works[number] = True
        elif len(inputs) - decided.count(False) < needed:
            self._always_works[number] = False
        return number

    def _constant(self, fails: bool) -> int:
        """A gate without inputs works if it needs none of them."""
        return self._add(int(fails))

    def add_gate(self, definition: Element) -> None:
        """The gates that it refers to must have been added."""
        label = self._model.events.labels[definition]
        body = meaningful(definition)
        if len(body) != 1:
            raise definition.refusal(f"the gate '{label}' needs one formula, and has {len(body)}. Mend it.")
        formula = self._formula(body[0])
        if body[0].tag in REFERENCES:
            self._add(1, formula)  # a further name for that event or gate
        self.gates[-1] = self.gates[-1]._replace(name=label)
        self._numbers[definition] = len(self.gates) - 1

    def _formula(self, element: Element) -> str | int:
        if element.tag in REFERENCES:
            return self._event(element)
        if element.tag == "constant" and element.attribute("value") in ("true", "false"):
            return self._constant(element.attribute("value") == "true")
        if element.tag in ("and", "or", "atleast"):
            return self._connective(element, element.tag)
        if element.tag in _NEGATED:
            negated = self._connective(element, _NEGATED[element.tag])
            if negated in self._always_works:
                return self._constant(fails=self._always_works[negated])
        why = ""
        if element.tag in _NOT_MONOTONE:
            why = ": the proofs need a system in which no repair does harm"
        raise element.refusal(f"<{element.tag}> is not read{why}. Write the gate with <and>, <or> and <atleast>.")

    def _connective(self, element: Element, tag: str) -> int:
        """A gate that fails when k of its n inputs do, works while n − k + 1 of them work."""
        inputs = [self._formula(child) for child in element.children]
        if not inputs:
            raise element.refusal(f"<{element.tag}> has no inputs. Add them.")
        failures = len(inputs) if tag == "and" else 1
        if tag == "atleast":
            stated = element.attribute("min")
            try:
                failures = values.whole(stated, 1, len(inputs))
            except ValueError as error:
                raise element.refusal(f"min of <atleast> {error}") from None
        return self._add(len(inputs) - failures + 1, *inputs)

    def _house_event(self, definition: Element) -> str | int:
        body = meaningful(definition)
        if not body:
            return self._constant(fails=False)
        if [element.tag for element in body] != ["constant"]:
            raise definition.refusal(
                "a house event holds one <constant>, true or false. Define anything else as a gate."
            )
        return self._formula(body[0])

    def _event(self, reference: Element) -> str | int:
        name = reference.attribute("name")
        definition = self._model.event(reference)
        kind = KINDS[definition.tag] if definition else "basic-event"
        stated_kind = reference.attributes.get("type", reference.tag)
        if stated_kind not in ("event", kind):
            advice = suggestion(name, self._model.events.known)
            raise reference.refusal(f"no {stated_kind} '{name}' is defined. {advice}")
        if definition is None:  # the study may still give a module or a fixed part of that name
            self.places.setdefault(name, reference.place)
            return name
        if kind == "gate":
            return self._numbers[definition]
        if kind == "house-event":
            return self._house_event(definition)
        if definition in self._model.groups:
            return self._member(definition)
        label = self._model.events.labels[definition]
        self.places.setdefault(label, definition.place)
        return label

    def _group(self, group: Element) -> CcfGroup:
        if group not in self._groups:
            members = [member for member, owner in self._model.groups.items() if owner is group]
            labels = [self._model.events.labels[member] for member in members]
            for member, label in zip(members, labels, strict=True):
                if member.tag != "define-basic-event" or meaningful(member):
                    name = group.attribute("name")
                    raise member.refusal(f"'{label}' is defined here, and by the group '{name}' too. Keep one.")
            self._groups[group] = CcfGroup(group, labels, self._values)
        return self._groups[group]

    def _group_event(self, parts: dict[str, Cells], place: Place) -> str | int:
        """It occurs if all of its parts fail."""
        self.group_events |= parts
        for name in parts:
            self.places.setdefault(name, place)
        return next(iter(parts)) if len(parts) == 1 else self._add(1, *parts)

    def _member(self, definition: Element) -> int:
        """It fails by its own event, which a module may replace, or by any that it shares with other members."""
        if definition not in self._numbers:
            label = self._model.events.labels[definition]
            element = self._model.groups[definition]
            group = self._group(element)
            alone = group.own_event(label)
            if label not in alone:
                self.is_replaced[label] = label in self._replaced
            if self.is_replaced.get(label):
                alone = {label: {}}
            events = [self._group_event(alone, definition.place)]
            events += [self._group_event(parts, element.place) for parts in group.shared_events(label)]
            self._numbers[definition] = self._add(len(events), *events)
        return self._numbers[definition]


def _top_gate(model: Definitions, graph: _GateGraph, top: str | None, root: Element, named_at: Place) -> Element:
    if not graph.gates:
        raise root.refusal("there is no <define-gate> in this file. Export the whole fault tree.")
    if top is None:
        return graph.only_top(named_at)
    gate = graph.gates.get(top) or model.events.known.get(top)
    if gate is None or gate.tag != "define-gate":
        raise InputError(f"{named_at}: {root.place.file} has no gate '{top}'. {suggestion(top, graph.gates)}")
    return gate


def _cells(model: Definitions, event_values: EventValues, name: str, place: Place) -> Cells | InputError:
    if name not in model.events.known:
        return InputError(
            f"{place}: the event '{name}' is not defined. Define it, or add a module or a fixed part of that name. "
            "If another file defines it, list both: 'file: [A, B]'."
        )
    try:
        return event_values.cells(model.events.known[name])
    except InputError as error:
        return error


def read_fault_tree(
    paths: Sequence[Path], top: str | None, named_at: Place, replaced: Collection[str] = ()
) -> FaultTree:
    """The tree under the gate `top`, from the files of one model. `named_at` is where the study names them.

    `replaced` are the names of the study's own modules and fixed parts.
    """
    roots, files = zip(*map(read_elements, paths), strict=True)
    model = Definitions(roots)
    graph = _GateGraph(model)
    top_gate = _top_gate(model, graph, top, roots[0], named_at)

    event_values = EventValues(model.parameter)
    translator = _Translator(model, event_values, replaced)
    for gate in graph.bottom_up(top_gate):
        translator.add_gate(gate)
    structure = Structure(tuple(translator.gates), places=translator.places)

    events: dict[str, Cells | InputError] = {}
    for name, place in structure.places.items():
        is_of_group = name in translator.group_events
        events[name] = translator.group_events[name] if is_of_group else _cells(model, event_values, name, place)
    label = model.events.labels[top_gate]
    return FaultTree(
        structure, label, events, [*model.unread(label), *event_values.notes], files, translator.is_replaced
    )
