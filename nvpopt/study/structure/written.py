"""A structure that is written out in the study: as nested gates, path sets, or a network."""

from __future__ import annotations

from .. import values
from ..document import Document, Keys
from ..errors import InputError, Place, shown, suggestion
from ..files.text import clean
from .shapes import Gate, Link, Structure

FORMS = (
    "Write {all: [A, B]}, {any: [A, B]}, {at_least: 2, of: [A, B, C]}, {paths: [[A, B], [C]]}, "
    "{from: in, to: out, links: [[in, out, A]]} or {file: tree.xml}."
)
_KEYS = ("all", "any", "at_least", "of", "paths", "from", "to", "links", "file", "top")


def stated_keys(document: Document, keys: Keys = ("structure",)) -> set[str]:
    """The keys of one mapping within the structure."""
    value = document.get(keys)
    if not isinstance(value, dict):
        raise InputError(
            f"{document.place(*keys)}: the structure holds {shown(value)} where it needs a mapping. {FORMS}"
        )
    for key in value:
        if key not in _KEYS:
            raise InputError(
                f"{document.place(*keys, key)}: unknown key '{shown(key)}' in structure. {suggestion(key, _KEYS)}"
            )
    return {key for key, item in value.items() if item is not None}


class _Reader:
    """Each method takes the keys that lead to a value in the study."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.gates: list[Gate] = []
        self.places: dict[str, Place] = {}

    def refusal(self, keys: Keys, text: str) -> InputError:
        return InputError(f"{self.document.place(*keys)}: {text}")

    def name(self, keys: Keys) -> str:
        value = self.document.get(keys)
        if value is None or isinstance(value, dict | list) or not clean(str(value)):
            raise self.refusal(keys, f"the structure holds {shown(value)} where it needs a name. {FORMS}")
        return clean(str(value))

    def block(self, keys: Keys) -> str:
        name = self.name(keys)
        self.places.setdefault(name, self.document.place(*keys))
        return name

    def items(self, keys: Keys) -> list[Keys]:
        value = self.document.get(keys)
        if not isinstance(value, list) or not value:
            what = "an empty list" if value == [] else shown(value)
            raise self.refusal(keys, f"the structure holds {what} where it needs a list of blocks. {FORMS}")
        return [(*keys, index) for index in range(len(value))]

    def added(self, needed: int, inputs: list[str | int]) -> int:
        self.gates.append(Gate(needed, tuple(inputs)))
        return len(self.gates) - 1

    def inputs(self, keys: Keys) -> list[str | int]:
        return [self.input(item) for item in self.items(keys)]

    def input(self, keys: Keys) -> str | int:
        if not isinstance(self.document.get(keys), dict):
            return self.block(keys)
        stated = stated_keys(self.document, keys)
        if stated == {"paths"}:
            paths = [self.inputs(path) for path in self.items((*keys, "paths"))]
            return self.added(1, [self.added(len(path), path) for path in paths])
        if stated == {"any"}:
            return self.added(1, self.inputs((*keys, "any")))
        if stated == {"all"}:
            inputs = self.inputs((*keys, "all"))
            return self.added(len(inputs), inputs)
        if stated != {"at_least", "of"}:
            raise self.refusal(
                keys, f"a part of the structure has the keys {', '.join(sorted(stated)) or 'none'}. {FORMS}"
            )
        inputs = self.inputs((*keys, "of"))
        try:
            return self.added(values.whole(self.document.get((*keys, "at_least")), 1, len(inputs)), inputs)
        except ValueError as error:
            raise self.refusal((*keys, "at_least"), f"at_least {error}") from None

    def link(self, keys: Keys) -> Link:
        value = self.document.get(keys)
        if not isinstance(value, list) or len(value) != 3:
            raise self.refusal(keys, "a link is a list of two points and a block, such as [in, x, pump].")
        return Link(self.name((*keys, 0)), self.name((*keys, 1)), self.block((*keys, 2)))

    def network(self, keys: Keys) -> Structure:
        links = tuple(self.link(item) for item in self.items((*keys, "links")))
        start = self.name((*keys, "from"))
        end = self.name((*keys, "to"))
        points = dict.fromkeys(point for link in links for point in link[:2])
        for key, point in (("from", start), ("to", end)):
            if point not in points:
                raise self.refusal((*keys, key), f"no link touches the point '{point}'. {suggestion(point, points)}")
        if start == end:
            raise self.refusal((*keys, "to"), f"'from' and 'to' are both '{start}'. Name the two ends of the network.")
        network = Structure((), links, (start, end), self.places)
        if end not in network.steps_from(start):
            raise self.refusal((*keys, "links"), f"no route leads from '{start}' to '{end}'. Add the missing link.")
        return network


def written_structure(document: Document) -> Structure:
    reader = _Reader(document)
    keys = ("structure",)
    if stated_keys(document) == {"from", "to", "links"}:
        return reader.network(keys)
    reader.input(keys)
    return Structure(tuple(reader.gates), places=reader.places)
