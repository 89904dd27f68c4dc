"""Only a module that the system can do without may be left out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..document import Document
from ..errors import Place
from ..schema.spec import Design, StudyFile
from ..structure.compiling import compiled
from ..structure.shapes import Structure
from .checks import DesignError, is_left_out
from .modules import Module


def _place_of_range(module: Module, spec: StudyFile, document: Document) -> Place:
    for index, entry in enumerate(spec.modules or []):
        if entry.name == module.name and entry.choose.versions:
            return document.place("modules", index, "choose", "versions")
    return document.place("choose", "versions")


def _is_essential(name: str, structure: Structure) -> bool:
    result = compiled(structure)
    assert result is not None
    return result.diagram.fails_with([block for block, other in enumerate(result.order) if other == name])


def essential_left_out(design: Design, structure: Structure | None) -> Iterator[DesignError]:
    for name, module_design in (design.modules or {}).items():
        if structure and is_left_out(module_design) and _is_essential(name, structure):
            yield ("modules", name), f"leaves out '{name}', without which the system cannot work. Give it a version."


def left_out_errors(
    modules: Sequence[Module], structure: Structure | None, spec: StudyFile, document: Document
) -> Iterator[str]:
    for name, design in spec.designs.items():
        for keys, text in essential_left_out(design, structure):
            yield f"{document.place('designs', name, *keys)}: the design '{name}' {text}"
    for module in modules:
        if not module.choose.allows_none:
            continue
        place = _place_of_range(module, spec, document)
        if structure is None or module.name is None:
            yield (
                f"{place}: choose.versions allows 0, but without a 'structure' the system needs every module. "
                "Start the range at 1, or say what can stand in, as with 'structure: {any: [A, B]}'."
            )
        elif _is_essential(module.name, structure):
            yield (
                f"{place}: choose.versions allows 0, but the system cannot work without '{module.name}'. "
                "Give that module a range from 1, under its own 'choose'."
            )
        elif not module.choose.sizes:
            yield f"{place}: choose.versions allows only 0. Add a number of versions, or remove '{module.name}'."
