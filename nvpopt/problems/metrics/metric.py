"""What a metric is: its name and meaning, the data that it needs, and how it combines over modules."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from ...evaluators.base import Array, Chance
from ...study.errors import InputError, suggestion

Value: TypeAlias = Array | Chance
"""A metric's values for a batch. A probability is always held with its complement."""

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
    "common_cause": "common cause",
    "fixed": "the fixed parts",
    "stated_availability": "the versions' stated availability",
    "failover": "failover",
}
"""The sources of failure that a study can state, and a metric can leave out."""


def all_but(*read: str) -> tuple[str, ...]:
    """The sources of failure that a model leaves out, given those that it reads."""
    return tuple(source for source in SOURCES if source not in read)


ACROSS = {
    "sum": "adds",
    "product": "multiplies",
    "joint": "jointly",
    "system": "system only",
    "none": "each module only",
}
"""The ways in which a metric combines over modules, each with its words in the manual."""

_NAME = r"[^\W\d][^.<>=]*"
"""A name must not be taken for a number, for a module's metric or for a requirement."""


@dataclass(frozen=True)
class Metric:
    """The one declaration of a metric, which validation, the solvers and the manual all read.

    Parameters
    ----------
    name, meaning : str
        As `nvpopt metrics` shows them.
    unit : str
        Free text. "probability" keeps the digits of the small side, and "time" lets limits carry a unit.
    better : str
        "lower" or "higher".
    needs : tuple of str
        The keys of the study that it reads, such as "horizon", and the columns, such as "hardware.power".
    across : str
        How modules in series combine: "sum", "product", or "none" for each module only. A "joint" function is handed
        the system or one module, and a "system" function only the system.
    complement : str, optional
        For a probability: the name under which 1 − p is offered too.
    ignores : tuple of str
        The sources of failure that the figure leaves out, such as "common_cause".
    may_be_undefined : bool
        If true, NaN makes a design infeasible. Otherwise it is an error.
    bound : Bound, optional
        With one, a proof need not score every design.

    Examples
    --------
    >>> import nvpopt
    >>> nvpopt.Metric("miss", "a request is missed", "probability", across="product", complement="hit").names
    ('miss', 'hit')
    """

    name: str
    meaning: str
    unit: str = ""
    better: Literal["lower", "higher"] = "lower"
    needs: tuple[str, ...] = ()
    across: Literal["sum", "product", "joint", "system", "none"] = "none"
    complement: str | None = None
    ignores: tuple[str, ...] = ()
    may_be_undefined: bool = False
    bound: Any = None

    def __post_init__(self) -> None:
        problems = [
            f"'{name}' is not a valid name. Use letters, digits and underscores."
            for name in (self.name, self.complement)
            if name is not None and not re.fullmatch(_NAME, name)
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


def is_good_side(metric: Metric, name: str) -> bool:
    """Whether more is better of what goes by `name`, which is the metric's own or its complement's."""
    if name == metric.name:
        return metric.better == "higher"
    return metric.better == "lower"


def shown_side(metric: Metric, name: str, value: Value) -> Array:
    """The numbers that go by `name`, which is the metric's own or its complement's."""
    if not isinstance(value, Chance):
        return value
    return value.good if is_good_side(metric, name) else value.bad
