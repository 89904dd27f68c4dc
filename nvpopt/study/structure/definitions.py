"""What an Open-PSA model defines, in one file or several: gates, events and parameters, each found by its name."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..account import Unread
from ..errors import InputError, suggestion
from ..files.elements import Element

KINDS = {"define-gate": "gate", "define-basic-event": "basic-event", "define-house-event": "house-event"}
"""For each definition of an event, the element that refers to it."""
REFERENCES = ("event", *KINDS.values())

_ROOTS = ("opsa-mef", "open-psa")
"""That of the standard, and that of XFTA."""
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_EVENT_TREE_LAYER = (
    *("define-event-tree", "define-initiating-event", "define-initiating-event-group"),
    *("define-consequence", "define-consequence-group", "define-rule"),
)
"""These use the fault trees, and no gate depends on them."""


def meaningful(element: Element) -> list[Element]:
    """The children that are no mere remarks."""
    return [child for child in element.children if child.tag not in ("label", "attributes")]


def descendants(element: Element) -> Iterator[Element]:
    for child in meaningful(element):
        yield child
        if child.children:
            yield from descendants(child)


def not_read(element: Element) -> InputError:
    return element.refusal(
        f"<{element.tag}> is not read, and leaving it out could change the result. "
        "Write it out as gates and basic events, or remove it."
    )


class Names:
    """The definitions of one kind. A public one goes by its name, and any also by its path of containers."""

    def __init__(self) -> None:
        self.known: dict[str, Element] = {}
        self.labels: dict[Element, str] = {}
        """The name under which a study knows each."""

    def define(self, definition: Element, scope: str, private: bool) -> None:
        name = definition.attribute("name")
        self.labels[definition] = scope + name if private else name
        for key in (self.labels[definition], scope + name):
            first = self.known.setdefault(key, definition)
            if first is not definition:
                earlier = f"line {first.place.line}" if first.place.file == definition.place.file else first.place
                raise definition.refusal(f"'{name}' is defined again, after {earlier}. Keep one.")

    def find(self, name: str, scope: str) -> Element | None:
        return self.known.get(scope + name) or self.known.get(name)


class Definitions:
    """`roots` are the outermost elements of the files."""

    def __init__(self, roots: Sequence[Element]) -> None:
        self.events = Names()
        self.parameters = Names()
        self.groups: dict[Element, Element] = {}
        """For each member of a common-cause group, that group."""
        self._scopes: dict[Element, str] = {}
        self._event_trees: list[Element] = []
        self._members: list[tuple[Element, Element, str, bool]] = []
        for root in roots:
            if root.tag not in _ROOTS:
                raise root.refusal(
                    f"this starts with <{root.tag}>, and not <opsa-mef>. Export the tree as Open-PSA MEF."
                )
            self._collect(root, "", False)

        # A group defines its members, unless something else has.
        for member, group, scope, private in self._members:
            definition = self.events.find(member.attribute("name"), scope)
            if definition is None:
                definition = Element("define-basic-event", member.attributes, member.place)
                self.events.define(definition, scope, private)
            elif definition in self.groups:
                other = self.groups[definition].attribute("name")
                raise member.refusal(f"'{member.attribute('name')}' is a member of '{other}' already. Keep one.")
            self.groups[definition] = group

    def _collect(self, container: Element, scope: str, private_by_default: bool) -> None:
        for child in meaningful(container):
            role = child.attributes.get("role")
            private = private_by_default if role is None else role == "private"
            if child.tag == "model-data":
                self._collect(child, scope, private)
            elif child.tag in _CONTAINERS:
                self._collect(child, f"{scope}{child.attribute('name')}.", private)
            elif child.tag in KINDS or child.tag == "define-parameter":
                names = self.events if child.tag in KINDS else self.parameters
                names.define(child, scope, private)
                self._scopes.update(dict.fromkeys(descendants(child), scope))
            elif child.tag in _EVENT_TREE_LAYER:
                self._event_trees.append(child)
            elif child.tag == "define-CCF-group":
                self._collect_members(child, scope, private)
            elif child.tag == "include":
                raise child.refusal("<include> is not followed. Remove it, and list all files: 'file: [A, B]'.")
            else:
                raise not_read(child)

    def _collect_members(self, group: Element, scope: str, private: bool) -> None:
        members = [member for part in group.children if part.tag == "members" for member in meaningful(part)]
        if not members:
            raise group.refusal(f"the group '{group.attribute('name')}' has no <members>. Add them, or remove it.")
        self._scopes.update(dict.fromkeys(descendants(group), scope))
        self._members += [(member, group, scope, private) for member in members]

    def event(self, reference: Element) -> Element | None:
        """The gate or event that a reference names, if it is defined."""
        return self.events.find(reference.attribute("name"), self._scopes[reference])

    def parameter(self, reference: Element) -> Element:
        name = reference.attribute("name")
        definition = self.parameters.find(name, self._scopes[reference])
        if definition is None:
            raise reference.refusal(f"the parameter '{name}' is not defined. {suggestion(name, self.parameters.known)}")
        return definition

    def unread(self, top: str) -> list[str]:
        """What the account should hold of the event trees, if there are any."""
        if not self._event_trees:
            return []
        problem = f"event trees are not read, so the figures are those of the gate '{top}' alone."
        if any(inner.tag == "set-house-event" for part in self._event_trees for inner in descendants(part)):
            problem += " House events keep the values that they are defined with."
        remedy = "For a sequence of failures, add a gate that joins them, and name it as 'top'."
        return [Unread("source", self._event_trees[0].place, "event trees", problem, remedy)]
