"""When a system works, in terms of its blocks: nested gates, path sets, or a network. A fault tree becomes gates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from .. import limits, values
from ..document import Document, Keys
from ..errors import InputError, Place, shown, suggestion
from ..files.text import clean

FORMS = (
    "Write {all: [A, B]}, {any: [A, B]}, {at_least: 2, of: [A, B, C]}, {paths: [[A, B], [C]]}, "
    "{from: in, to: out, links: [[in, out, A]]} or {file: tree.xml}."
)
_KEYS = ("all", "any", "at_least", "of", "paths", "from", "to", "links", "file", "top")


class Gate(NamedTuple):
    """It works if so many of its inputs do. An input is the name of a block, or the number of an earlier gate."""

    needed: int
    inputs: tuple[str | int, ...]
    name: str | None = None


class Link(NamedTuple):
    """It joins two points both ways while its block works."""

    first: str
    second: str
    block: str


@dataclass(frozen=True)
class Structure:
    """Gates, of which the last is the system; or else a network, which works while its two ends are joined."""

    gates: tuple[Gate, ...] = ()
    links: tuple[Link, ...] = ()
    ends: tuple[str, ...] = ()
    places: dict[str, Place] = field(default_factory=dict, compare=False)
    """Where each block is first named."""

    def steps_from(self, point: str) -> dict[str, int]:
        """How many links away each point of the network is that can be reached, the nearest first."""
        neighbours = defaultdict(list)
        for first, second, _ in self.links:
            neighbours[first].append(second)
            neighbours[second].append(first)
        steps, queue = {point: 0}, [point]
        for here in queue:
            queue += (fresh := [there for there in dict.fromkeys(neighbours[here]) if there not in steps])
            steps |= dict.fromkeys(fresh, steps[here] + 1)
        return steps

    def as_gates(self, order: Sequence[str], most: int = limits.VALUES) -> tuple[Gate, ...]:
        """A network becomes gates without its paths being listed. Raises MemoryError if they are over `most`.

        Its inner points are taken out one by one, from those whose blocks come last in the order. Each leaves a new
        link between every two of its neighbours, which works if both of the old ones did.
        """
        gates, rank = list(self.gates), {name: place for place, name in enumerate(order)}
        joins, earliest = defaultdict[str, dict[str, int]](dict), dict[str, int]()

        def add(first: str, second: str, *inputs: str | int) -> None:
            gates.append(Gate(len(inputs), inputs))
            if second in joins[first]:
                gates.append(Gate(1, (joins[first][second], len(gates) - 1)))
            joins[first][second] = joins[second][first] = len(gates) - 1
            if len(gates) > min(most, limits.VALUES):
                raise MemoryError

        for first, second, block in sorted(self.links, key=lambda link: -rank[link.block]):
            if first != second:
                add(first, second, block)
                earliest[first] = earliest[second] = rank[block]
        for point in sorted(earliest.keys() - self.ends, key=lambda point: (-earliest[point], point)):
            for first, second in combinations(neighbours := joins.pop(point), 2):
                add(first, second, neighbours[first], neighbours[second])
            for neighbour in neighbours:
                del joins[neighbour][point]
        return (*gates, Gate(1, (joins[self.ends[0]][self.ends[1]],))) if self.links else self.gates


def stated_keys(document: Document, keys: Keys = ("structure",)) -> set[str]:
    """The keys of one mapping within the structure."""
    value = document.get(keys)
    if not isinstance(value, dict):
        raise InputError(
            f"{document.place(*keys)}: the structure holds {shown(value)} where it needs a mapping. {FORMS}"
        )
    for key in (key for key in value if key not in _KEYS):
        raise InputError(
            f"{document.place(*keys, key)}: unknown key '{shown(key)}' in structure. {suggestion(key, _KEYS)}"
        )
    return {key for key, item in value.items() if item is not None}


class _Reader:
    def __init__(self, document: Document) -> None:
        self.document, self.gates, self.places = document, list[Gate](), dict[str, Place]()

    def refusal(self, keys: Keys, text: str) -> InputError:
        return InputError(f"{self.document.place(*keys)}: {text}")

    def name(self, keys: Keys) -> str:
        value = self.document.get(keys)
        if value is None or isinstance(value, dict | list) or not clean(str(value)):
            raise self.refusal(keys, f"the structure holds {shown(value)} where it needs a name. {FORMS}")
        return clean(str(value))

    def block(self, keys: Keys) -> str:
        self.places.setdefault(name := self.name(keys), self.document.place(*keys))
        return name

    def items(self, keys: Keys) -> list[Keys]:
        if not isinstance(value := self.document.get(keys), list) or not value:
            found = "an empty list" if value == [] else shown(value)
            raise self.refusal(keys, f"the structure holds {found} where it needs a list of blocks. {FORMS}")
        return [(*keys, index) for index in range(len(value))]

    def added(self, needed: int, inputs: list[str | int]) -> int:
        self.gates.append(Gate(needed, tuple(inputs)))
        return len(self.gates) - 1

    def input(self, keys: Keys) -> str | int:
        if not isinstance(self.document.get(keys), dict):
            return self.block(keys)
        stated = stated_keys(self.document, keys)
        if stated == {"paths"}:
            paths = [[self.input(each) for each in self.items(path)] for path in self.items((*keys, "paths"))]
            return self.added(1, [self.added(len(path), path) for path in paths])
        if stated not in ({"all"}, {"any"}, {"at_least", "of"}):
            raise self.refusal(
                keys, f"a part of the structure has the keys {', '.join(sorted(stated)) or 'none'}. {FORMS}"
            )
        inputs = [self.input(each) for each in self.items((*keys, max(stated)))]
        if "of" not in stated:
            return self.added(len(inputs) if "all" in stated else 1, inputs)
        try:
            return self.added(values.whole(self.document.get((*keys, "at_least")), 1, len(inputs)), inputs)
        except ValueError as error:
            raise self.refusal((*keys, "at_least"), f"at_least {error}") from None

    def link(self, keys: Keys) -> Link:
        if not isinstance(value := self.document.get(keys), list) or len(value) != 3:
            raise self.refusal(keys, "a link is a list of two points and a block, such as [in, x, pump].")
        return Link(self.name((*keys, 0)), self.name((*keys, 1)), self.block((*keys, 2)))

    def network(self, keys: Keys) -> Structure:
        links = tuple(self.link(each) for each in self.items((*keys, "links")))
        start, end = ends = self.name((*keys, "from")), self.name((*keys, "to"))
        points = dict.fromkeys(point for link in links for point in link[:2])
        for key, point in zip(("from", "to"), ends, strict=True):
            if point not in points:
                raise self.refusal((*keys, key), f"no link touches the point '{point}'. {suggestion(point, points)}")
        if start == end:
            raise self.refusal((*keys, "to"), f"'from' and 'to' are both '{start}'. Name the two ends of the network.")
        if end not in (network := Structure((), links, ends, self.places)).steps_from(start):
            raise self.refusal((*keys, "links"), f"no route leads from '{start}' to '{end}'. Add the missing link.")
        return network


def written_structure(document: Document) -> Structure:
    """A structure that is written out in the study."""
    reader, keys = _Reader(document), ("structure",)
    if stated_keys(document) == {"from", "to", "links"}:
        return reader.network(keys)
    reader.input(keys)
    return Structure(tuple(reader.gates), places=reader.places)


def gate_inputs(gates: tuple[Gate, ...], gate: int) -> list[int]:
    """The gates that lead into a gate."""
    return [each for each in gates[gate].inputs if isinstance(each, int)]
