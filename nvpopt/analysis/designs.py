"""The designs that a caller names."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..evaluators.base import Array
from ..problems.designs.layout import DTYPE, encode, spans
from ..problems.designs.naming import design_of
from ..problems.problem import Problem
from ..study.errors import InputError, suggestion
from ..study.study import CheckedStudy, checked_design

Designs = Mapping[str, Any] | Sequence[Any] | str | None


def _is_row(item: Any) -> bool:
    """It is a row of a table: a Series, or a mapping with a description."""
    is_series = hasattr(item, "index") and hasattr(item, "get")
    return is_series or (isinstance(item, Mapping) and isinstance(item.get("design"), str))


def _of_row(row: Any) -> tuple[Any, Any]:
    """A row's name and its design. One with no design of its own may name one of the study's."""
    label = getattr(row, "name", None)
    name = row.get("name", label if isinstance(label, str) else None)
    design = row.get("design", name)
    if not isinstance(design, str):
        raise InputError("this row holds no design. Pick one whose column 'design' is filled in.")
    return name, design


def _is_one_design(designs: Any) -> bool:
    """And not several. A mapping of designs by name may have one that is called `versions` or `modules`."""
    if isinstance(designs, str) or hasattr(designs, "design") or _is_row(designs):
        return True
    if not isinstance(designs, Mapping):
        return False
    for key in ("versions", "modules"):
        part = designs.get(key)
        if isinstance(part, Mapping) and not isinstance(part.get(key), Mapping):
            return True
    return False


def _items(designs: Any) -> list[tuple[Any, Any]]:
    """Each design with its name, if it has one."""
    if hasattr(designs, "iterrows"):  # A tidy table may have many rows for one design.
        return list(dict.fromkeys(_of_row(row) for _, row in designs.iterrows()))
    if _is_one_design(designs):
        designs = [designs]
    designs = getattr(designs, "designs", designs)  # a result's
    pairs = designs.items() if isinstance(designs, Mapping) else [(None, item) for item in designs]
    items = []
    for name, item in pairs:
        if _is_row(item):
            name_in_row, design = _of_row(item)
            items.append((name or name_in_row, design))
        else:
            items.append((name or getattr(item, "name", None), getattr(item, "design", item)))
    return items


def _from_text(study: CheckedStudy, text: str) -> Any:
    """The design that a text describes. If it describes none, it was meant as a name."""
    design = design_of(text, study.modules)
    if not design:
        hint = suggestion(text, study.spec.designs)
        raise InputError(f"{study.document.place('designs')}: no design is named '{text}'. {hint}")
    return design


def named(study: CheckedStudy, designs: Designs) -> tuple[Array, list[str]]:
    """The rows and names of some designs. By default they are the study's own.

    Each may be the name of one of those, a design from Python, a row of a table, or the text in its column `design`.
    """
    in_study = study.spec.designs
    items = [(name, name) for name in in_study] if designs is None else _items(designs)
    rows: dict[str, Array] = {}
    for number, (given_name, item) in enumerate(items, 1):
        if isinstance(item, str) and item in in_study:
            name = str(given_name or item)
            design = in_study[item]
        else:
            name = str(given_name or f"design {number}")
            design = checked_design(study, name, _from_text(study, item) if isinstance(item, str) else item)
        if name in rows:
            name = f"{name} ({number})"
        rows[name] = encode(study.modules, design)
    width = spans(study.modules)[-1].stop
    return np.array(list(rows.values()), dtype=DTYPE).reshape(-1, width), list(rows)


class NoDesign(InputError):
    """An analysis of the optimum has none to work on."""

    def __init__(self, status: str) -> None:
        what = "no design meets the requirements" if status == "infeasible" else "no feasible design was found"
        super().__init__(f"{what}. 'nvpopt solve' says more. To look at a design of your own, name it with --design.")
        self.status = status


def still_allowed(problem: Problem, designs: Sequence[Any]) -> Array | None:
    """The rows of those designs that the study allows today, if any."""
    rows = []
    for design in designs:
        with suppress(InputError):
            rows.append(encode(problem.study.modules, checked_design(problem.study, "saved", design)))
    if not rows:
        return None
    encoded = np.array(rows)
    repaired = problem.space.repair(encoded, np.random.default_rng(0))
    is_allowed = (repaired == encoded).all(axis=1)
    return encoded[is_allowed] if is_allowed.any() else None
