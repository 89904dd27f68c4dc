"""A study joined with the table of metrics: which of them it supports, and under which names."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from ..evaluators.base import Array
from ..study.document import Document
from ..study.errors import InputError, shown, suggestion
from ..study.study import Study, metric_mentions
from .batch import Batch, Value
from .builtin.cost import added_up
from .metric import ACROSS, SOURCES, Entry, Metric
from .needs import CONDITIONAL, lacking
from .part import Part, Shared
from .plugins import all_metrics


class Measure(NamedTuple):
    """A metric of the system, or of one module."""

    label: str
    """As the user writes it: `reliability` or `m1.reliability`."""
    name: str
    metric: Metric
    group: str
    module: int | None = None

    @property
    def lower_is_better(self) -> bool:
        return (self.metric.better == "lower") == (self.name == self.metric.name)


def unknown_metric(label: str, known: Iterable[str]) -> str:
    hint = suggestion("total_cost" if label.lower() in ("cost", "price") else label, known)
    return f"unknown metric '{shown(label)}'. {hint if hint.startswith('Did') else 'Run nvpopt metrics for the list.'}"


def unknown_metrics(document: Document) -> Iterator[str]:
    """Misspelt metrics in a study that has other errors too."""
    known = [*all_metrics(), *map(str, np.ravel(document.get(("resources",)) or []))]
    for place, label in metric_mentions(document):
        if label.rpartition(".")[2] not in known:
            yield f"{place}: {unknown_metric(label, known)}"


class Model:
    """Everything that is needed to score designs, but not what is asked of them."""

    def __init__(self, study: Study) -> None:
        self.study, self.spec = study, study._spec
        self.shared = Shared(study._spec, study._modules)
        self.parts = [Part(module, self.shared) for module in study._modules]
        self.registry = all_metrics()
        for name in self.spec.resources:
            if name in self.registry:
                raise InputError(
                    f"{study._document.place('resources')}: '{name}' is a metric already. Rename the column."
                )
            metric = Metric(name, f"Σ {name} over the versions and units in use", across="sum")
            self.registry[name] = Entry(metric, partial(added_up, name), "cost")
        self._numbers = {part.module.name: index for index, part in enumerate(self.parts) if part.module.name}
        self._lacking: dict[tuple[str, int, bool], list[tuple[str | None, str]]] = {}

    def find(self, label: str) -> Measure:
        """The measure with this label. Raises ValueError with the reason if there is none."""
        owner, _, name = label.rpartition(".")
        owner = owner if owner in self._numbers else owner.strip("\"'")
        if name not in self.registry:
            raise ValueError(unknown_metric(name, self.registry))
        if owner and owner not in self._numbers:
            raise ValueError(f"{label} names the unknown module '{owner}'. {suggestion(owner, self._numbers)}")
        metric, _, group = self.registry[name]
        if owner and metric.across == "system":
            raise ValueError(f"{name} is charged once, for the system. Leave out '{owner}.'.")
        if not owner and metric.across == "none" and len(self.parts) > 1:
            raise ValueError(f"{name} exists for each module only. Write {self.parts[0].module.name}.{name}.")
        return Measure(f"{owner}.{name}" if owner else name, name, metric, group, self._numbers.get(owner))

    def missing(self, measure: Measure) -> list[tuple[str | None, str]]:
        """The data that the study lacks for a measure; see `lacking`."""
        found = []
        whole = measure.module is None
        for index in range(len(self.parts)) if measure.module is None else [measure.module]:
            for need in measure.metric.needs:
                if (need, index, whole) not in self._lacking:
                    self._lacking[need, index, whole] = list(lacking(need, self.parts[index], whole))
                found += self._lacking[need, index, whole]
        return list(dict.fromkeys(found))

    def require(self, label: str, place: object) -> Measure:
        """A measure that the study can compute, or else an error at `place`."""
        try:
            measure = self.find(label)
        except ValueError as error:
            raise InputError(f"{place}: {error}") from None
        if missing := self.missing(measure):
            raise InputError(*(f"{where or place}: {label} needs {what}" for where, what in missing[:12]))
        return measure

    @cached_property
    def available(self) -> list[Measure]:
        """The system's measures, and then each module's."""
        found = []
        for owner, index in [("", None), *self._numbers.items()]:
            for name, (metric, _, group) in self.registry.items():
                absent = metric.across == "system" if owner else metric.across == "none" and len(self.parts) > 1
                measure = Measure(f"{owner}.{name}" if owner else name, name, metric, group, index)
                if not absent and not self.missing(measure):
                    found.append(measure)
        return found

    def batch(self, designs: Array, measures: Sequence[Measure], module: int | None = None) -> Batch:
        """Designs of the system or, if `module` is given, of that module alone."""
        wanted = {measure.metric.name for measure in measures}
        return Batch(self, self.parts if module is None else [self.parts[module]], designs, wanted, module is None)


def value_of(batch: Batch, measure: Measure) -> Value:
    owner = batch.modules[measure.module] if measure.module is not None and batch._whole else batch
    return owner._value(measure.name)


def metric_table() -> list[dict[str, Any]]:
    """Every registered metric's declaration, in words."""
    return [
        {
            "name": name,
            "group": group,
            "meaning": metric.meaning if name == metric.name else f"1 − {metric.name}",
            "unit": metric.unit,
            "better": "lower" if Measure(name, name, metric, group).lower_is_better else "higher",
            "needs": [CONDITIONAL.get(need, need) for need in metric.needs],
            "across_modules": ACROSS[metric.across] if name == metric.name else f"as {metric.name}",
            "leaves_out": [SOURCES[source] for source in metric.ignores],
        }
        for name, (metric, _, group) in all_metrics().items()
    ]
