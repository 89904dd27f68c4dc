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
    if not isinstance(design := row.get("design", name), str):
        raise InputError("this row holds no design. Pick one whose column 'design' is filled in.")
    return name, design


def _items(designs: Any) -> list[tuple[Any, Any]]:
    """Each design with its name, if it has one."""
    if hasattr(designs, "iterrows"):
        return list(dict.fromkeys(_of_row(row) for _, row in designs.iterrows()))
    single = isinstance(designs, Mapping) and any(
        isinstance(part := designs.get(key), Mapping) and not isinstance(part.get(key), Mapping)
        for key in ("versions", "modules")
    )
    if single or isinstance(designs, str) or hasattr(designs, "design") or _is_row(designs):
        designs = [designs]
    given = getattr(designs, "designs", designs)
    pairs = given.items() if isinstance(given, Mapping) else ((None, item) for item in given)
    return [(name or _of_row(item)[0], _of_row(item)[1]) if _is_row(item) else (name, item) for name, item in pairs]


def named(study: CheckedStudy, designs: Designs) -> tuple[Array, list[str]]:
    """The rows and names of some designs. By default they are the study's own.

    Each may be the name of one of those, a design from Python, a row of a table, or the text in its column `design`.
    """
    own, found = study.spec.designs, dict[str, Array]()
    for number, (name, item) in enumerate([(name, name) for name in own] if designs is None else _items(designs), 1):
        name, item = name or getattr(item, "name", None), getattr(item, "design", item)
        if isinstance(item, str) and item in own:
            name, design = name or item, own[item]
        elif isinstance(item, str) and not design_of(item, study.modules):
            raise InputError(f"{study.document.place('designs')}: no design is named '{item}'. {suggestion(item, own)}")
        else:
            name = name or f"design {number}"
            design = checked_design(study, str(name), design_of(item, study.modules) if isinstance(item, str) else item)
        found[f"{name} ({number})" if str(name) in found else str(name)] = encode(study.modules, design)
    return np.array(list(found.values()), dtype=DTYPE).reshape(-1, spans(study.modules)[-1].stop), list(found)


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
    found = np.array(rows)
    found = found[(problem.space.repair(found, np.random.default_rng(0)) == found).all(axis=1)]
    return found if len(found) else None
