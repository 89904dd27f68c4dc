"""From a metric's label to what its definition says about it, and from a role to the metric that fills it.

A label is a metric's name, with a module's name and a dot before it if the figure is one module's. A saved answer has
labels and no definitions, so these look among the built-in metrics.
"""

from __future__ import annotations

from ..models.registry import BUILT_IN
from ..problems.metrics.presentation import Presentation, Role

_PLAIN = Presentation()


def name_in(label: str) -> str:
    """The metric's name. A module's name may have dots, and a metric's has none."""
    return label.rpartition(".")[2]


def module_in(label: str) -> str | None:
    return label.rpartition(".")[0] or None


def label_of(module: str | None, name: str) -> str:
    return f"{module}.{name}" if module else name


def presentation_of(label: str) -> Presentation:
    definition = BUILT_IN.get(name_in(label))
    return definition.presentation if definition else _PLAIN


def metric_for(role: Role) -> str:
    """The name of the metric that fills a role. Of a probability, it is that of the failure side."""
    (name,) = {definition.failure_name for definition in BUILT_IN.values() if definition.presentation.role is role}
    return name


def other_side(name: str) -> str:
    """The second name of a built-in probability that has two."""
    (other,) = set(BUILT_IN[name].metric.names) - {name}
    return other


UPPER_BOUNDS = {
    definition.presentation.upper_bound_of: name
    for name, definition in BUILT_IN.items()
    if definition.presentation.upper_bound_of
}
"""For each observed share, the metric that is its confidence bound."""

COST_TERMS = tuple(name for name, definition in BUILT_IN.items() if definition.presentation.part_of_total)
"""The metrics that add up to the total cost."""

NOT_RIGHT = metric_for(Role.NOT_RIGHT)
RIGHT = other_side(NOT_RIGHT)
WRONG = metric_for(Role.WRONG)
UNDECIDED = metric_for(Role.UNDECIDED)
RISK = metric_for(Role.RISK)
OBSERVED_SHARES = (NOT_RIGHT, WRONG, UNDECIDED, RISK)
"""The shares of the recorded tests, each by the name of its failure side."""
