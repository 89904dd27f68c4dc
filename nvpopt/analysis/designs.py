"""The designs that a caller names."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ..evaluators.base import Array
from ..problems.layout import DTYPE, encode, spans
from ..problems.problem import Problem
from ..study.errors import InputError, suggestion
from ..study.study import CheckedStudy, checked_design

Designs = Mapping[str, Any] | Sequence[Any] | str | None


def named(study: CheckedStudy, designs: Designs) -> tuple[Array, list[str]]:
    """The rows and names of some designs: by default the study's own; or names of those; or designs from Python."""
    own = study.spec.designs
    single = isinstance(designs, Mapping) and any(
        isinstance(part := designs.get(key), Mapping) and not isinstance(part.get(key), Mapping)
        for key in ("versions", "modules")
    )
    if single or isinstance(designs, str) or hasattr(designs, "design"):
        designs = [designs]
    given: Any = own if designs is None else getattr(designs, "designs", designs)
    items = given.items() if isinstance(given, Mapping) else ((None, item) for item in given)
    found: dict[str, Array] = {}
    for number, (name, item) in enumerate(items, 1):
        name = str(name or (item if isinstance(item, str) else getattr(item, "name", f"design {number}")))
        name = f"{name} ({number})" if name in found else name
        if isinstance(item, str) and item not in own:
            raise InputError(f"{study.document.place('designs')}: no design is named '{item}'. {suggestion(item, own)}")
        if designs is not None:
            item = own[item] if isinstance(item, str) else checked_design(study, name, getattr(item, "design", item))
        found[name] = encode(study.modules, item)
    return np.array(list(found.values()), dtype=DTYPE).reshape(-1, spans(study.modules)[-1].stop), list(found)


class NoDesign(InputError):
    """An analysis of the optimum has none to work on."""

    def __init__(self, status: str) -> None:
        what = "no design meets the requirements" if status == "infeasible" else "no feasible design was found in time"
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
