"""Joining a structure with the study's modules and fixed parts, which are its blocks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from .. import limits, values
from ..account import Understood
from ..document import Document
from ..errors import InputError, suggestion
from ..files.text import clean
from .compiling import compiled
from .event_values import Cells
from .fault_trees import FaultTree, read_fault_tree
from .shapes import Structure
from .written import FORMS, stated_keys, written_structure

_KEYS = ("structure",)
_AS_IT_STANDS = "as it stands"
_STAND_IN = "no choice"


class TreeInStudy(NamedTuple):
    """A fault tree that has been read."""

    stated: Any
    tree: FaultTree
    added: frozenset[str] = frozenset()
    """The events that have become rows of the fixed parts."""


def tree_of(document: Document) -> TreeInStudy | None:
    return document.tables_read.get(_KEYS)


def _has_rates(events: Iterable[Cells | InputError]) -> bool:
    return any(isinstance(cells, dict) and "availability" not in cells for cells in events)


def stand_in_version(document: Document) -> dict[str, Any] | None:
    """The one row of versions in a study that has a fault tree and nothing to choose. None in any other study.

    A design is made of modules, so such a study gets one. No gate reads it, so it changes no figure. It never fails.
    """
    read = tree_of(document)
    if read is None or any(document.get((key,)) for key in ("versions", "hardware", "modules", "outcomes")):
        return None
    row = {"name": _AS_IT_STANDS, "module": _STAND_IN, "hazard_rate": 0, "repair_rate": 0}
    # The figures of a single run count no rates. Without this cell they do not exist, and so cannot flatter the tree.
    if not _has_rates(read.tree.events.values()):
        row["failure_probability"] = 0
    return row


def _column(document: Document, table: str, column: str) -> set[str]:
    rows = document.get((table,))
    if not isinstance(rows, list):
        return set()
    return {clean(str(row.get(column))) for row in rows if isinstance(row, dict)}


def _own_blocks(document: Document) -> set[str]:
    """The names of the study's modules and fixed parts, each of which replaces the event of its name."""
    modules = _column(document, "modules", "name") | _column(document, "versions", "module")
    return modules | _column(document, "fixed", "name")


def _is_outdated(read: TreeInStudy, document: Document) -> bool:
    """A setting has named another tree, or has replaced a member of a common-cause group."""
    blocks = _own_blocks(document) if read.tree.is_replaced else set()
    members_changed = any(is_replaced != (name in blocks) for name, is_replaced in read.tree.is_replaced.items())
    return read.stated != document.get(_KEYS) or members_changed


def _read_tree(document: Document) -> TreeInStudy | None:
    """None if the structure is no fault tree."""
    stated = document.get(_KEYS)
    if isinstance(stated, str):
        options = {"file": stated}
    elif stated is not None and "file" in stated_keys(document):
        options = {key: stated[key] for key in stated_keys(document)}
    else:
        return None

    place = document.place(*_KEYS)
    files = options["file"] if isinstance(options["file"], list) else [options["file"]]
    names = [*files, options.get("top", "")]
    are_names = not any(name is None or isinstance(name, dict | list) for name in names)
    if not files or not are_names or options.keys() - {"file", "top"}:
        raise InputError(f"{place}: a fault tree takes a 'file' or a list of them, and the name of its 'top'. {FORMS}")
    paths = list(dict.fromkeys(document.folder / str(file) for file in files))
    document.sources += paths
    top = clean(str(options["top"])) if "top" in options else None
    return TreeInStudy(stated, read_fault_tree(paths, top, place, _own_blocks(document)))


def _with_unit(column: str, value: Decimal) -> Any:
    """A fault tree counts in hours, whatever the study does."""
    if column in ("availability", "weibull_shape"):
        return values.plain(value)
    unit = "/h" if column.endswith("rate") else "h"
    return f"{value:.17g} {unit}"


def _events_left(document: Document, tree: FaultTree) -> dict[str, Cells]:
    """The basic events that no module or fixed part replaces."""
    replaced = _own_blocks(document)
    events = {}
    errors: list[str] = []
    for name, cells in tree.events.items():
        if name in replaced:
            continue
        if isinstance(cells, InputError):
            errors += cells.messages
        else:
            events[name] = cells
    if errors:
        raise InputError(*errors)
    return events


def _add_fixed_parts(document: Document, read: TreeInStudy, events: dict[str, Cells]) -> None:
    if _has_rates(events.values()) and document.get(("time_unit",)) is None:
        document.put(("time_unit",), "h")
        reading = "there is no time_unit, so all times are taken in h, as in the fault tree."
        document.notes.append(Understood(f"{document.place()}: {reading}"))

    rows = list(document.get(("fixed",)) or [])
    places = {}
    for name, cells in events.items():
        places["fixed", len(rows)] = read.tree.structure.places[name]
        rows.append({"name": name, "cost": 0} | {key: _with_unit(key, value) for key, value in cells.items()})
    document.put(("fixed",), rows)
    document.places.update(places)
    document.tables_read[("fixed",)] = document.get(("fixed",))
    document.tables_read[_KEYS] = read._replace(added=read.added | set(events))


def _add_only_design(document: Document, tree: FaultTree) -> None:
    """For a study with nothing to choose, so that `evaluate` has the tree to show."""
    has_time = any(document.get((key,)) is not None for key in ("horizon", "mission_time"))
    if _has_rates(tree.events.values()) and not has_time:
        raise InputError(
            f"{document.place(*_KEYS)}: the tree's events have rates, so its figures depend on the time in service. "
            "Add it, as in 'horizon: 8760 h'."
        )
    if not document.get(("designs",)):
        design = {"modules": {_STAND_IN: {"versions": {_AS_IT_STANDS: 1}}}}
        document.put(("designs",), {_AS_IT_STANDS: design})


def inline_events(document: Document) -> None:
    """Read any fault tree, and add to the fixed parts each basic event that nothing replaces."""
    rows = document.get(("fixed",)) or []
    if not isinstance(rows, list):
        return
    read = tree_of(document)
    if read is None or _is_outdated(read, document):
        if read is not None:
            document.put(("fixed",), [row for row in rows if row.get("name") not in read.added])
        read = _read_tree(document)
        document.tables_read[_KEYS] = read
    if read is None:
        return

    document.notes += [note for note in read.tree.notes if note not in document.notes]
    events = _events_left(document, read.tree)
    if events:
        _add_fixed_parts(document, read, events)
    if stand_in_version(document):
        _add_only_design(document, read.tree)


def _block_errors(
    structure: Structure, modules: Sequence[str | None], fixed: Sequence[str], document: Document
) -> Iterator[str]:
    here = document.place(*_KEYS)
    if not all(modules):
        yield f"{here}: a structure is made of modules with names. Add the column 'module' to the versions."
        return
    known = [*filter(None, modules), *fixed]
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


def _stated_structure(document: Document) -> Structure:
    read = tree_of(document)
    if read is None:
        return written_structure(document)
    structure = read.tree.structure
    if stand_in_version(document):  # a module that has no place would be in series with the tree
        return replace(structure, places=structure.places | {_STAND_IN: document.place(*_KEYS)})
    return structure


def checked_structure(document: Document, modules: Sequence[str | None], fixed: Sequence[str]) -> Structure | None:
    """The structure, if the study has one. It is compiled here, so that one that is too large is refused at once."""
    if document.get(_KEYS) is None:
        return None
    structure = _stated_structure(document)
    errors = list(_block_errors(structure, modules, fixed, document))
    if errors:
        raise InputError(*errors)

    here = document.place(*_KEYS)
    result = compiled(structure) if len(structure.places) <= limits.BLOCKS else None
    if result is None:
        raise InputError(
            f"{here}: the structure is too large: the limits are {limits.BLOCKS:,} blocks, and "
            f"{limits.DIAGRAM_NODES:,} nodes in its decision diagram. Replace parts that share no block with the "
            "rest by one fixed part each."
        )
    if not len(result.diagram.blocks):
        raise InputError(f"{here}: the top event is certain or impossible, whatever fails. Check the house events.")
    return structure
