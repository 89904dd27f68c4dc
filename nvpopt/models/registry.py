"""Every metric by its name: those of the built-in models, and the plug-ins that have joined them."""

from __future__ import annotations

import inspect
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

import numpy as np

from ..problems.metrics.definition import Definition, Measure, Registry
from ..problems.metrics.measures import unknown_metric
from ..problems.metrics.metric import ACROSS, SOURCES
from ..problems.problem import Problem
from ..study.document import Document
from ..study.errors import InputError
from ..study.files.text import column_key
from ..study.study import CheckedStudy, metric_mentions
from .metrics import (
    availability,
    cost,
    execution_time,
    lanes,
    mission,
    mission_loss,
    observed,
    outage_rate,
    per_call,
    safety,
    service,
    tolerance,
    vote,
)
from .metrics.intact import intact_criteria

ENTRY_POINTS = "nvpopt.plugins"
MODULES = (
    cost,
    vote,
    execution_time,
    availability,
    mission,
    lanes,
    observed,
    service,
    mission_loss,
    outage_rate,
    safety,
    tolerance,
)
"""The built-in models, in the order of the table of metrics."""
BUILT_IN: Registry = {
    name: definition for module in MODULES for definition in module.DEFINITIONS for name in definition.metric.names
}

plugged_in: Registry = {}
_active: ContextVar[Registry] = ContextVar("nvpopt plug-ins", default=plugged_in)


def _origin(definition: Definition) -> tuple[Any, ...]:
    """Where a metric's function is written: its file and its name."""
    function = inspect.unwrap(definition.function)
    code = getattr(function, "__code__", None)
    return getattr(code, "co_filename", None), getattr(function, "__qualname__", function)


def _is_reserved(name: str) -> bool:
    """Release 1.0.0 had it. It had observed_unreliability without a complement."""
    return name in BUILT_IN and not BUILT_IN[name].added_later and name != "observed_reliability"


def plug_in(definitions: Sequence[Definition]) -> None:
    """Add a user's metrics. Running the same file or notebook cell again replaces them."""
    fresh = {name: definition for definition in definitions for name in definition.metric.names}
    for name, definition in fresh.items():
        if _is_reserved(name) or (name in plugged_in and _origin(plugged_in[name]) != _origin(definition)):
            raise InputError(f"the metric '{name}' exists already. Give yours another name.")
    plugged_in.update(fresh)


@cache
def load_installed() -> None:
    from importlib.metadata import entry_points

    for point in entry_points(group=ENTRY_POINTS):
        try:
            loaded = point.load()
            if callable(loaded):
                loaded()
        except Exception as error:
            raise InputError(
                f"the installed plug-in '{point.name}' failed: {type(error).__name__}: {error}. Mend or uninstall it."
            ) from error


def plug_ins() -> Registry:
    """The installed and the registered metrics."""
    load_installed()
    return dict(_active.get())


def all_metrics() -> Registry:
    return BUILT_IN | plug_ins()


@contextmanager
def using(registry: Registry) -> Iterator[None]:
    """Let a worker see the plug-ins of the process that sent it work."""
    token = _active.set(registry)
    try:
        yield
    finally:
        _active.reset(token)


def plug_in_columns() -> frozenset[str]:
    """The columns of `versions` and `hardware` that plug-ins read."""
    # A unit's availability is read in any case, and must not claim the versions' column of that name.
    paths = {need for definition in plug_ins().values() for need in definition.metric.needs} - {"hardware.availability"}
    needs = (path.partition(".") for path in paths)
    return frozenset(column_key(column) for table, _, column in needs if table in ("versions", "hardware"))


def problem_of(study: CheckedStudy) -> Problem:
    """A study joined with every metric, its own resources included."""
    registry = all_metrics()
    for name in study.spec.resources:
        if _is_reserved(name) or (name in registry and registry[name].is_plug_in):
            raise InputError(f"{study.document.place('resources')}: '{name}' is a metric already. Rename the column.")
        registry[name] = cost.resource(name)
    for definition in map(per_call.per_request, study.spec.per_call):
        name = definition.metric.name
        if registry.setdefault(name, definition) is not definition:
            raise InputError(f"{study.document.place('per_call')}: '{name}' is a metric already. Rename the column.")
    return Problem(study, registry, intact_criteria)


def unknown_metrics(document: Document) -> Iterator[str]:
    """Misspelt metrics in a study that has other errors too."""
    known = [*all_metrics(), *map(str, np.ravel(document.get(("resources",)) or []))]
    known += [f"{name}_per_request" for name in np.ravel(document.get(("per_call",)) or [])]
    for place, label in metric_mentions(document):
        if label.rpartition(".")[2] not in known:
            yield f"{place}: {unknown_metric(label, known)}"


def _in_words(name: str, definition: Definition) -> dict[str, Any]:
    metric = definition.metric
    meaning, across = metric.meaning, ACROSS[metric.across]
    if name == metric.complement:
        meaning, across = f"1 − {metric.name}", f"as {metric.name}"
    conditions = [condition.words for condition in definition.conditions if condition.words]
    return {
        "name": name,
        "group": definition.model.name,
        "meaning": meaning,
        "unit": metric.unit,
        "better": "lower" if Measure(name, name, definition).lower_is_better else "higher",
        "needs": [*conditions, *metric.needs],
        "across_modules": across,
        "leaves_out": [SOURCES[source] for source in metric.ignores],
    }


def metric_table() -> list[dict[str, Any]]:
    """Every registered metric's declaration, in words."""
    return [_in_words(name, definition) for name, definition in all_metrics().items()]


def metric_groups() -> dict[str, list[dict[str, Any]]]:
    """The table of metrics, by the model that each belongs to."""
    groups: dict[str, list[dict[str, Any]]] = {}
    for row in metric_table():
        groups.setdefault(row["group"], []).append(row)
    return groups
