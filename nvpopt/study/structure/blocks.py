"""Joining a structure with the study's modules and fixed parts, which are its blocks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from .. import limits, values
from ..document import Document
from ..errors import InputError, suggestion
from ..files.text import clean
from .compiling import compiled
from .fault_trees import FaultTree
from .shapes import FORMS, Structure, stated_keys, written_structure

_KEYS = ("structure",)


class TreeInStudy(NamedTuple):
    """A fault tree that has been read."""

    stated: Any
    tree: FaultTree
    added: frozenset[str] = frozenset()
    """The events that have become rows of the fixed parts."""


def tree_of(document: Document) -> TreeInStudy | None:
    return document.tables_read.get(_KEYS)


def _cells(document: Document, table: str, column: str) -> set[str]:
    rows = document.get((table,))
    return {clean(str(row.get(column))) for row in rows if isinstance(row, dict)} if isinstance(rows, list) else set()


def _read_tree(document: Document) -> TreeInStudy | None:
    stated = document.get(_KEYS)
    if not isinstance(stated, str) and (stated is None or "file" not in stated_keys(document)):
        return None
    options = {"file": stated} if isinstance(stated, str) else {key: stated[key] for key in stated_keys(document)}
    if not set(options) <= {"file", "top"} or any(isinstance(value, dict | list) for value in options.values()):
        raise InputError(
            f"{document.place(*_KEYS)}: a fault tree takes the name of a 'file', and of its 'top'. {FORMS}"
        )
    document.sources.append(path := document.folder / str(options["file"]))
    top = clean(str(options["top"])) if "top" in options else None
    return TreeInStudy(stated, FaultTree(path, top, document.place(*_KEYS)))


def _in_hours(column: str, value: Decimal) -> Any:
    return (
        values.plain(value) if column == "availability" else f"{value:.17g} {'/h' if column.endswith('rate') else 'h'}"
    )


def inline_events(document: Document) -> None:
    """Read any fault tree, and add to the fixed parts each basic event that nothing replaces."""
    read, rows = tree_of(document), document.get(("fixed",)) or []
    if not isinstance(rows, list):
        return
    if read is None or read.stated != document.get(_KEYS):
        if read:
            document.put(("fixed",), rows := [row for row in rows if row.get("name") not in read.added])
        read = document.tables_read[_KEYS] = _read_tree(document)
    if read is None:
        return
    replaced = (
        _cells(document, "fixed", "name") | _cells(document, "modules", "name") | _cells(document, "versions", "module")
    )
    events = {name: cells for name, cells in read.tree.events.items() if name not in replaced}
    if errors := [message for each in events.values() if isinstance(each, InputError) for message in each.messages]:
        raise InputError(*errors)
    if not (readable := {name: cells for name, cells in events.items() if isinstance(cells, dict)}):
        return
    if document.get(("time_unit",)) is None and any("availability" not in cells for cells in readable.values()):
        document.put(("time_unit",), "h")
        document.notes.append(
            f"{document.place()}: there is no time_unit, so all times are taken in h, as in the fault tree."
        )
    document.notes += [note for note in read.tree.notes if note not in document.notes]
    added = [
        {"name": name, "cost": 0} | {key: _in_hours(key, value) for key, value in cells.items()}
        for name, cells in readable.items()
    ]
    document.put(("fixed",), [*rows, *added])
    document.places |= {
        ("fixed", index): read.tree.structure.places[name] for index, name in enumerate(events, len(rows))
    }
    document.tables_read |= {("fixed",): document.get(("fixed",)), _KEYS: read._replace(added=read.added | set(events))}


def _block_errors(
    structure: Structure, modules: Sequence[str | None], fixed: Sequence[str], document: Document
) -> Iterator[str]:
    here, known = document.place(*_KEYS), [*filter(None, modules), *fixed]
    if not all(modules):
        yield f"{here}: a structure is made of modules with names. Add the column 'module' to the versions."
        return
    for name in sorted(structure.places.keys() - known):
        yield (
            f"{structure.places[name]}: the structure names '{name}', which is no module or fixed part. "
            f"{suggestion(name, known)}"
        )
    fixed_names = set(fixed)
    for name in filter(None, modules):
        if name not in structure.places and tree_of(document):
            yield (
                f"{here}: the module '{name}' is no basic event under the top gate. "
                f"{suggestion(name, structure.places)}"
            )
        elif name not in structure.places:
            yield f"{here}: the structure never names the module '{name}'. Place it, or remove it from the study."
        elif name in fixed_names:
            yield f"{structure.places[name]}: '{name}' is both a module and a fixed part. Rename one."


def checked_structure(document: Document, modules: Sequence[str | None], fixed: Sequence[str]) -> Structure | None:
    """The structure, if the study has one. It is compiled here, so that one that is too large is refused at once."""
    if document.get(_KEYS) is None:
        return None
    structure = read.tree.structure if (read := tree_of(document)) else written_structure(document)
    if errors := list(_block_errors(structure, modules, fixed, document)):
        raise InputError(*errors)
    here = document.place(*_KEYS)
    if len(structure.places) > limits.BLOCKS or (found := compiled(structure)) is None:
        raise InputError(
            f"{here}: the structure is too large: the limits are {limits.BLOCKS:,} blocks, and "
            f"{limits.DIAGRAM_NODES:,} "
            "nodes in its decision diagram. Replace parts that share no block with the rest by one fixed part each."
        )
    if not len(found.diagram.blocks):
        raise InputError(f"{here}: the top event is certain or impossible, whatever fails. Check the house events.")
    return structure
