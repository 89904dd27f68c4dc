"""YAML and JSON as a plain tree that remembers the line of each value.

Scalars stay text until the schema reads them, so `1.10` can be a name and twenty nines lose no digit.
"""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from . import limits
from .errors import InputError, Place, in_shell, shown, writable
from .examples import STUDY
from .files.decode import open_text
from .files.headers import Column

Keys = tuple[Any, ...]
"""Keys of mappings and positions in lists."""
_CORE_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "null", "map", "seq")}
_NULLS = ("", "~", "null", "Null", "NULL")
_END_OF_ENTRY = re.compile(r"\s*[,}]")
_TABLE_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".csv", ".tsv", ".jsonl", ".ndjson")


class Reading(NamedTuple):
    """How a table was read."""

    place: Place
    columns: list[Column]
    notes: list[str]
    ignored: list[str]
    """What `ignore` lists beside its file."""
    skipped: set[str]
    """The keys of all the headers that its reader was told to leave out."""


@dataclass
class Document:
    """A tree of mappings, lists and scalars; the place of its parts; and what was noticed while reading it."""

    tree: Any
    places: dict[Keys, Place]
    folder: Path = Path()
    notes: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    """Those that did not stop it from being read."""
    sources: list[Path] = field(default_factory=list)
    """The files that it was read from."""
    tables_read: dict[Keys, Any] = field(default_factory=dict)
    """Each table as it was when it had gone through the reader, so that an unchanged one need not again."""
    readings: dict[Keys, Reading] = field(default_factory=dict)
    """Each table has its own notes, which go with it if a setting replaces it."""
    plug_in_columns: frozenset[str] = frozenset()
    """Further columns of the catalogues that something reads."""
    ruled_columns: set[str] = field(default_factory=set)

    def place(self, *keys: str | int) -> Place:
        """The place of the value at `keys`, or of the nearest one that holds it."""
        while keys and keys not in self.places:
            keys = keys[:-1]
        return self.places[keys]

    def get(self, keys: Keys) -> Any:
        """The value at `keys`, or None."""
        node = self.tree
        for key in keys:
            try:
                node = node[key] if isinstance(node, dict | list) else None
            except (LookupError, TypeError):
                return None
        return node

    def put(self, keys: Keys, value: Any, place: Place | None = None) -> None:
        """Set a value. The containers above it are copied, since other documents may share them."""
        for size in range(len(keys) - 1, -1, -1):
            parent = self.get(keys[:size])
            parent = parent.copy() if isinstance(parent, dict | list) else {}
            parent[keys[size]] = value
            value = parent
        if place is not None:
            if isinstance(self.get(keys), dict | list):
                self.places = {key: old for key, old in self.places.items() if key[: len(keys)] != keys}
            self.places[keys] = place
        self.tree = value

    def copy(self) -> Document:
        return replace(
            self,
            places=dict(self.places),
            tables_read=dict(self.tables_read),
            readings=dict(self.readings),
            notes=list(self.notes),
            sources=list(self.sources),
        )


class _Builder:
    """Builds the tree from the parser's events.

    An alias repeats its anchor's value, so a short file could hold a huge or a deep tree. Both are counted as it grows.
    """

    def __init__(self, text: str, file: str) -> None:
        self.file = file
        self.text = text
        self.events = YAML(typ="safe", pure=True).parse(text)
        self.places: dict[Keys, Place] = {(): Place(file)}
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        """The value, its size and its height."""
        self.size = 0
        """The number of values so far."""
        self.deepest = 0
        """The greatest depth within the value that is being built."""
        self.errors: list[str] = []

    def place(self, event: Any) -> Place:
        return Place(self.file, event.start_mark.line + 1)

    def reach(self, depth: int, place: Place) -> None:
        if depth > limits.NESTING:
            raise InputError(f"{place}: values are nested more than {limits.NESTING} deep. Flatten them.")
        self.deepest = max(self.deepest, depth)

    def build(self, event: Any, keys: Keys) -> Any:
        """The value that begins with this event."""
        here = self.place(event)
        self.places.setdefault(keys, here)
        self.reach(len(keys), here)
        if isinstance(event, events.AliasEvent):
            return self.alias(event.anchor, len(keys), here)
        if event.tag is not None and str(event.tag) not in _CORE_TAGS:
            raise InputError(f"{here}: the tag {event.tag} is not allowed: a study is plain data. Remove it.")

        size_before = self.size
        deepest_before = self.deepest
        self.size += 1
        self.deepest = len(keys)
        value: Any
        if isinstance(event, events.ScalarEvent):
            is_null = not event.style and event.value in _NULLS
            value = None if is_null else writable(event.value)
        elif isinstance(event, events.SequenceStartEvent):
            value = self.sequence(keys)
        else:
            value = self.mapping(keys)

        if event.anchor:
            self.anchors[event.anchor] = value, self.size - size_before, self.deepest - len(keys)
        self.deepest = max(self.deepest, deepest_before)
        return value

    def alias(self, anchor: str, depth: int, here: Place) -> Any:
        if anchor not in self.anchors:
            raise InputError(f"{here}: the alias *{anchor} has no finished anchor above it.")
        value, size, height = self.anchors[anchor]
        self.reach(depth + height, here)
        self.size += size
        if self.size > limits.VALUES:
            raise InputError(f"{here}: aliases expand to more than {limits.VALUES:,} values. Use fewer.")
        return value

    def until(self, end: type) -> Iterator[Any]:
        """The first event of each item. Building an item takes its further events."""
        return takewhile(lambda event: not isinstance(event, end), self.events)

    def sequence(self, keys: Keys) -> list[Any]:
        starts = self.until(events.SequenceEndEvent)
        return [self.build(event, (*keys, index)) for index, event in enumerate(starts)]

    def mapping(self, keys: Keys) -> dict[str, Any]:
        stated: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for event in self.until(events.MappingEndEvent):
            here = self.place(event)
            if not isinstance(event, events.ScalarEvent):
                raise InputError(f"{here}: a key must be plain text.")
            key = self.build(event, keys) or event.value
            if key in stated:
                first = self.places[(*keys, key)].line
                self.errors.append(f"{here}: '{key}' is repeated from line {first}. Keep one.")
            self.places.setdefault((*keys, key), here)

            value = self.build(next(self.events), (*keys, key))
            if value is None and _END_OF_ENTRY.match(self.text, event.end_mark.index, event.end_mark.index + 200):
                self.errors.append(
                    f"{here}: '{shown(key)}' stands alone after a comma, which ends a value inside {{ }}. "
                    "Write a number with a decimal point and no comma, and put text that holds one in quotes."
                )
            elif key == "<<":
                merged = _merged(value, here) | merged
            else:
                stated[key] = value
        return merged | stated


def _merged(value: Any, place: Place) -> dict[str, Any]:
    """The mapping after '<<', or a list of them as one. The first to have a key counts."""
    mappings = value if isinstance(value, list) else [value]
    merged: dict[str, Any] = {}
    for mapping in mappings:
        if not isinstance(mapping, dict):
            raise InputError(f"{place}: '<<' can only merge mappings.")
        merged = mapping | merged
    return merged


def _syntax_error(error: Exception, file: str) -> InputError:
    mark = getattr(error, "problem_mark", None)
    start = getattr(error, "context_mark", None)
    problem = getattr(error, "problem", None) or str(error).split("\n")[0]
    if mark and start and start.line != mark.line:
        problem = f"{problem}, in what starts on line {start.line + 1}"
    line = mark.line + 1 if mark else None
    return InputError(
        f"{Place(file, line)}: this is not valid YAML or JSON: {problem}. "
        "Check the indentation (spaces, not tabs), brackets and quotes."
    )


def parse(text: str, file: str) -> Document:
    """The document in `text`."""
    if text.lstrip().startswith("{"):
        text = re.sub(r"(?m)^[ \t]+", " ", text)  # JSON may be indented with tabs, and YAML may not
    tree = None
    try:
        builder = _Builder(text, file)
        for event in builder.events:
            if not isinstance(event, events.NodeEvent):
                continue
            if tree is None:
                tree = builder.build(event, ())
            elif getattr(event, "value", None) != "":  # a closing '---' only starts an empty one
                raise InputError(f"{builder.place(event)}: a second document starts here. Keep one in a file.")
    except InputError:  # which is a ValueError too
        raise
    except (YAMLError, AssertionError, OverflowError, ValueError) as error:
        raise _syntax_error(error, file) from None
    return Document(tree, builder.places, errors=builder.errors)


def _refuse_data(path: Path) -> None:
    """A newcomer hands over a table or a folder of logs, and is shown the way from there to a study."""
    if os.path.isfile(path / STUDY):
        raise InputError(f"{path}: this is a folder, and not a regular file. Name its study: {path / STUDY}")
    if os.path.isdir(path):
        raise InputError(
            f"{path}: this is not a regular file. Name a study, or write one for a folder of logs with: "
            f"nvpopt init {in_shell(path)}"
        )
    if path.suffix.lower() in _TABLE_SUFFIXES and os.path.isfile(path):
        raise InputError(
            f"{path}: this is a table, and not a study. Write one for it with: nvpopt init {in_shell(path)}"
        )


def read_document(path: Path) -> Document:
    """`parse` for a file."""
    _refuse_data(path)
    notes: list[str] = []
    with open_text(path, limits.STUDY_BYTES, notes) as file:
        return replace(parse(file.read(), str(path)), folder=path.parent, notes=notes, sources=[path])


def yaml_scalar(text: str) -> str:
    """Text as a study must spell it, even inside brackets: bare if that is safe, and else in quotes."""
    if re.fullmatch(r"\w([\w ()./%$€£+-]*[\w().%$€£])?", text) and text.lower() != "null":
        return text
    return json.dumps(text, ensure_ascii=False)
