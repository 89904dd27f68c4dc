"""The Pyomo model of a study: one binary variable `pick` for each option of each module, and one option for each."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ... import clock
from ...evaluators.base import Array
from ...problems.designs.layout import columns
from ...problems.problem import Problem
from ..options.tables import OptionTable


def one_option_each(option_counts: Sequence[int]) -> Any:
    """The variables run through the modules in order."""
    model = pyo.ConcreteModel()
    model.pick = pyo.Var(range(sum(option_counts)), domain=pyo.Binary)
    model.one = pyo.ConstraintList()
    first = 0
    for count in option_counts:
        model.one.add(pyo.quicksum(model.pick[first + option] for option in range(count)) == 1)
        first += count
    return model


def weighted_picks(model: Any, coefficients: Array, first: int = 0) -> Any:
    """The sum of the variables from `first` on, each times its coefficient."""
    clock.check()
    used = np.flatnonzero(coefficients)
    terms = zip(used.tolist(), coefficients[used].tolist(), strict=True)
    return pyo.quicksum(coefficient * model.pick[first + option] for option, coefficient in terms)


def model_for_users(problem: Problem, tables: list[OptionTable]) -> Any:
    """A model with expressions that a user's constraints can name: `versions`, `maintenance` and `hardware`."""
    model = one_option_each([len(table.designs) for table in tables])
    expressions: dict[str, dict[Any, Any]] = {"versions": {}, "maintenance": {}, "hardware": {}}
    first = 0
    for subsystem, table in zip(problem.subsystems, tables, strict=True):
        module, design_columns = subsystem.module, columns(subsystem.module, table.designs)
        for key, by_name in expressions.items():
            names = module.hardware.names if key == "hardware" else module.versions.names
            for name, amounts in zip(names, getattr(design_columns, key).T, strict=True):
                index = (module.name, name) if module.name else name
                by_name[index] = weighted_picks(model, amounts, first)
        first += len(table.designs)

    for key, by_name in expressions.items():
        model.add_component(key, pyo.Expression(list(by_name), initialize=by_name))
    model.options_fingerprint = fingerprint(tables)
    return model


def fingerprint(tables: list[OptionTable]) -> int:
    """It tells whether a user's model has these very options."""
    return hash(b"".join(table.designs.tobytes() for table in tables))
