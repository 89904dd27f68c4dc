"""Metric declarations and their registry. Built-in metrics and plug-ins enter it in the same way."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from ..study.errors import InputError, suggestion

SOURCES = {
    "independent": "the versions' per-run failure probabilities",
    "pair": "pair faults",
    "all": "faults common to all versions",
    "voter": "voter faults",
    "hazard": "outages during repair",
    "profile": "failures under the profile",
    "units": "hardware unavailability",
    "lanes": "permanent and transient hardware faults",
    "outcomes": "the joint failures in the outcomes",
}
"""The sources of failure that a study can state, and a metric can leave out."""

ACROSS = {
    "sum": "adds",
    "product": "multiplies",
    "joint": "jointly",
    "system": "system only",
    "none": "each module only",
}


@dataclass(frozen=True)
class Metric:
    """The one declaration of a metric, which validation, the solvers and the manual all read."""

    name: str
    meaning: str
    unit: str = ""
    """Free text. `probability` keeps the digits of the small side, and `time` lets limits carry a unit."""
    better: Literal["lower", "higher"] = "lower"
    needs: tuple[str, ...] = ()
    """Keys of the study, such as `horizon`, and columns, such as `hardware.power`."""
    across: Literal["sum", "product", "joint", "system", "none"] = "none"
    """How modules in series combine. A `joint` or `system` function is handed the whole system."""
    complement: str | None = None
    """For a probability: the name under which 1 − p is offered too."""
    ignores: tuple[str, ...] = ()
    """The keys of `SOURCES` that the figure leaves out."""
    may_be_undefined: bool = False
    """If true, NaN makes a design infeasible. Otherwise it is an error."""

    def __post_init__(self) -> None:
        problems = [
            f"'{name}' is not a valid name. Use letters, digits and underscores."
            for name in (self.name, self.complement)
            if name is not None and not re.fullmatch(r"[^\W\d][^.<>=]*", name)
        ]
        if self.better not in ("lower", "higher"):
            problems.append("better must be 'lower' or 'higher'.")
        if self.across not in ACROSS:
            problems.append(f"across is '{self.across}'. {suggestion(str(self.across), ACROSS)}")
        if (self.complement or self.across == "product") and not self.probability:
            problems.append("only a metric with unit='probability' has a complement or multiplies.")
        if self.across == "sum" and self.probability:
            problems.append("probabilities do not add over modules. Use across='product'.")
        if isinstance(self.needs, str) or not set(self.ignores) <= set(SOURCES):
            problems.append(f"needs is a tuple of paths, and ignores is a tuple from {', '.join(SOURCES)}.")
        if problems:
            raise InputError(*(f"metric '{self.name}': {problem}" for problem in problems))

    @property
    def probability(self) -> bool:
        return self.unit == "probability"

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name, self.complement) if self.complement else (self.name,)


Function = Callable[[Any], Any]


class Entry(NamedTuple):
    """A metric and the function that computes it."""

    metric: Metric
    function: Function
    group: str = "plug-in"


Registry = dict[str, Entry]
_registered: Registry = {}
_active: ContextVar[Registry] = ContextVar("nvpopt metrics", default=_registered)


def _origin(function: Function) -> tuple[Any, ...]:
    code = getattr(function, "__code__", None)
    return getattr(code, "co_filename", None), getattr(function, "__qualname__", function)


def declare(group: str, function: Function, *metrics: Metric) -> None:
    """`register`, into a named group."""
    if not callable(function) or not metrics or not all(isinstance(metric, Metric) for metric in metrics):
        raise InputError("register takes a function and then one or more Metric declarations.")
    fresh = {name: Entry(metric, function, group) for metric in metrics for name in metric.names}
    for name in fresh:
        # Running the same file or notebook cell again replaces its metrics.
        if name in _registered and _origin(_registered[name].function) != _origin(function):
            raise InputError(f"the metric '{name}' exists already. Give yours another name.")
    _registered.update(fresh)


def registered() -> Registry:
    """A snapshot of the registry."""
    return dict(_active.get())


@contextmanager
def using(registry: Registry) -> Iterator[None]:
    """Let a worker see the metrics of the process that sent it work."""
    token = _active.set(registry)
    try:
        yield
    finally:
        _active.reset(token)
