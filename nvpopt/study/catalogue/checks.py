"""Mistakes that only show across rows: repeated names, empty modules, and designs that name what is not there."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .. import limits
from ..document import Document, Keys
from ..errors import suggestion
from ..schema.spec import Design, ModuleDesign, StudyFile
from .modules import Catalogue, Module

DesignError = tuple[Keys, str]
"""Where it is within the design, and the end of a sentence that starts with the design's name."""


def _repeats(names: Sequence[str]) -> Iterator[tuple[int, int]]:
    """Each position whose name came before, and the position where it first did."""
    first: dict[str, int] = {}
    for position, name in enumerate(names):
        if name in first:
            yield position, first[name]
        else:
            first[name] = position


def _repeated_names(table: Catalogue) -> Iterator[str]:
    names = table.names
    for row, first in _repeats(names):
        yield f"{table.place(row)}: the name '{names[row]}' repeats {table.place(first)}. Rename one."


def _unknown_dependencies(table: Catalogue, fixed_names: dict[str, None]) -> Iterator[str]:
    for row, needed in enumerate(table.datasheet("depends_on")):
        for name in needed or ():
            if name not in fixed_names:
                place = table.document.place(*table.keys[row], "depends_on")
                hint = suggestion(name, fixed_names)
                yield f"{place}: {table.rows[row].name} depends on '{name}', which is no fixed part. {hint}"


def fixed_errors(fixed: Catalogue, modules: Sequence[Module]) -> Iterator[str]:
    yield from _repeated_names(fixed)
    for index, row in enumerate(fixed.rows):
        for key in ("depends_on", "common_cause", "common_cause_group"):
            if row.model_extra.get(key):
                place = fixed.place(index)
                yield f"{place}: a fixed part fails independently, so it takes no {key}. Put that on the rows."
    fixed_names = dict.fromkeys(fixed.names)
    for module in modules:
        yield from _unknown_dependencies(module.versions, fixed_names)
        yield from _unknown_dependencies(module.hardware, fixed_names)


def _groups_without_beta(versions: Catalogue) -> Iterator[str]:
    cells = zip(versions.datasheet("common_cause_group"), versions.datasheet("common_cause"), strict=True)
    for row, (group, beta) in enumerate(cells):
        if group is not None and beta is None:
            yield (
                f"{versions.place(row)}: {versions.rows[row].name} is in the group '{group}' and has no common_cause. "
                "Add its β, the share of its failures that strike the group, such as 5%."
            )


def _errors_within(module: Module, has_lanes: bool, document: Document) -> Iterator[str]:
    for_module = f" for the module '{module.name}'" if module.name else ""
    if not module.versions:
        place = document.place("versions")
        if module.hardware and module.name:
            place = module.hardware.place(0)
        yield f"{place}: there are no versions{for_module}. Add a 'versions' table."
    yield from _repeated_names(module.versions)
    yield from _repeated_names(module.hardware)
    yield from _groups_without_beta(module.versions)
    if has_lanes and not module.hardware:
        yield f"{document.place('lanes')}: lanes need a 'hardware' table{for_module}. Add one."
    if has_lanes and (module.choose.votes != "majority" or module.choose.architecture):
        key = "architecture" if module.choose.architecture else "votes"
        yield f"{document.place('choose', key)}: lanes vote by majority. Remove '{key}'."


def module_errors(modules: Sequence[Module], spec: StudyFile, document: Document) -> Iterator[str]:
    listed = [entry.name for entry in spec.modules or []]
    for index, _ in _repeats(listed):
        yield f"{document.place('modules', index)}: the module '{listed[index]}' is repeated. Give each its own name."
    for module in modules:
        yield from _errors_within(module, spec.lanes is not None, document)
    asks_for_hardware = any(module.choose.hardware not in (None, (0,)) for module in modules)
    if asks_for_hardware and not any(module.hardware for module in modules):
        yield f"{document.place('choose', 'hardware')}: there is no 'hardware' table to choose from. Add one."
    labels = [row.module for row in spec.versions or []]
    if any(labels) and not all(labels):
        yield f"{document.place('versions', labels.index(None))}: only some versions have a module. Give this one."


def _name_errors(design: ModuleDesign, module: Module) -> Iterator[DesignError]:
    versions = design.versions or {}
    for key, table in (("versions", module.versions), ("maintenance", module.versions), ("hardware", module.hardware)):
        known = dict.fromkeys(table.names)
        for name in getattr(design, key) or {}:
            if name not in known:
                problem = f"names '{name}', which is not in the {table.kind} table. {suggestion(name, known)}"
                yield (key, name), problem
            elif key == "maintenance" and not versions.get(name):
                problem = f"gives maintenance for {name}, which it does not use. Add the version, or remove this."
                yield (key, name), problem


def _count_errors(design: ModuleDesign, module: Module, has_lanes: bool) -> Iterator[DesignError]:
    versions = sum((design.versions or {}).values())
    unit_counts = [count for count in design.hardware.values() if count]
    units = sum(unit_counts)
    majority = versions // 2 + 1
    if not 1 <= versions <= limits.MEMBERS or units > limits.MEMBERS:
        yield (
            (),
            f"has {versions} versions and {units} units. It needs a version, and at most {limits.MEMBERS} of each.",
        )
    elif design.votes is not None and design.votes > versions:
        yield ("votes",), f"needs {design.votes} votes from {versions} versions. Lower 'votes'."
    elif design.votes is None and len(module.choose.votes_for(versions)) != 1:
        yield (), "needs its own 'votes', since 'choose' does not fix one for it."
    elif has_lanes and (unit_counts != [versions] or design.votes not in (None, majority)):
        yield (), f"does not fit lanes: it needs {versions} units of one hardware row, and a majority vote."


def is_left_out(design: ModuleDesign) -> bool:
    return design.versions is not None and not any(design.versions.values())


def _module_design_errors(design: ModuleDesign, module: Module, spec: StudyFile) -> Iterator[DesignError]:
    yield from _name_errors(design, module)
    if spec.structure is None or not is_left_out(design):
        yield from _count_errors(design, module, spec.lanes is not None)
    elif any(design.hardware.values()) or design.votes not in (None, 1):
        yield (), "has no versions, so it is left out. Remove its hardware and its votes."


def design_errors(design: Design, modules: Sequence[Module], spec: StudyFile) -> Iterator[DesignError]:
    named = {module.name: module for module in modules if module.name}
    if not named:
        if design.modules is not None:
            yield ("modules",), "has 'modules', but the study has none. Give 'versions' directly."
        else:
            yield from _module_design_errors(design, modules[0], spec)
        return
    if design.modules is None or design.model_fields_set != {"modules"}:
        yield (), f"must read {{modules: {{{modules[0].name}: {{versions: …}}, …}}}}, since the study has modules."
        return
    for name in design.modules:
        if name not in named:
            yield ("modules", name), f"names the unknown module '{name}'. {suggestion(name, named)}"
    for name, module in named.items():
        if name not in design.modules:
            if_left_out = ", as {versions: {}} if it is left out" if module.choose.allows_none else ""
            yield (), f"lacks the module '{name}'. Add it{if_left_out}."
            continue
        for keys, problem in _module_design_errors(design.modules[name], module, spec):
            yield ("modules", name, *keys), f"in module '{name}' {problem}"
