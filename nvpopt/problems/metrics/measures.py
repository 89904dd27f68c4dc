"""The metrics of one study: which of them it supports, under which labels, and their values for a batch."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, cast

import numpy as np

from ... import clock
from ...evaluators.base import Array, Chance
from ...study.catalogue.columns import unknown_header_hints
from ...study.errors import InputError, shown, suggestion
from ..system import System
from .batch import Batch
from .calling import results_of
from .definition import RULES, Definition, Measure, Registry
from .metric import Value, shown_side
from .needs import Lack, lacking
from .sharing import Reads, examples_of

_MOST_LACKS_SHOWN = 12
"""A column that is missing lacks in every row, and the first few errors say enough."""

_WORTH_DEDUPLICATING = 256
"""In a smaller batch, finding the distinct designs costs more than scoring them all."""


def unknown_metric(label: str, known: Iterable[str]) -> str:
    """The error for a label that is none of the `known`."""
    meant = "total_cost" if label.lower() in ("cost", "price") else label
    hint = suggestion(meant, known)
    if not hint.startswith("Did"):  # the metrics are too many to list here
        hint = "Run nvpopt metrics for the list."
    return f"unknown metric '{shown(label)}'. {hint}"


class Measures:
    """A registry of metrics, joined with one system."""

    def __init__(self, system: System, registry: Registry) -> None:
        self.system = system
        self.registry = registry
        self._module_index = {module.name: index for index, module in enumerate(system.modules) if module.name}
        self._adapted: dict[tuple[str, bool], Definition] = {}
        self._lacking: dict[tuple[Any, ...], list[Lack]] = {}

        # Metrics that one function computes together are siblings.
        self._siblings: dict[int, list[Definition]] = {}
        for definition in dict.fromkeys(registry.values()):
            self._siblings.setdefault(id(definition.function), []).append(definition)

    def __reduce__(self) -> tuple[Any, ...]:
        # A worker builds its own tables, since the ids of functions differ between processes.
        return Measures, (self.system, self.registry)

    def definition(self, name: str, whole: bool = True) -> Definition:
        """A metric as it is in this study, for the system or for one module."""
        general = self.registry[name]
        cache_key = (general.metric.name, whole)
        if cache_key not in self._adapted:
            self._adapted[cache_key] = self._adapt(general, whole)
        return self._adapted[cache_key]

    def _adapt(self, definition: Definition, whole: bool) -> Definition:
        if definition.adapt:
            definition = definition.adapt(definition, self.system, whole)
        # Probabilities multiply only in series. On any other structure the product would be a wrong figure.
        if whole and self.system.has_structure and definition.metric.across == "product":
            return definition.for_each_module()
        return definition

    def measure(self, name: str, module: int | None = None) -> Measure:
        """A metric of the system or of one module, whether or not the study can compute it."""
        definition = self.definition(name, whole=module is None)
        label = name
        if module is not None and self.system.modules[module].name:
            label = f"{self.system.modules[module].name}.{name}"
        return Measure(label, name, definition, module)

    def _absence(self, measure: Measure) -> str | None:
        """Why a metric does not exist for this module, or for the system; or None if it does."""
        if measure.module is not None and measure.metric.across == "system":
            return f"{measure.name} is charged once, for the system. Leave out '{measure.label.rpartition('.')[0]}.'."
        if measure.module is None and measure.metric.across == "none" and self.system.is_composite:
            return f"{measure.name} exists for each module only. Write {self.system.modules[0].name}.{measure.name}."
        return None

    def is_widest(self, measure: Measure) -> bool:
        """It is the system's figure, or a module's where the system has no such metric."""
        modules_only = self.system.is_composite and measure.metric.across == "none"
        return (measure.module is not None) == modules_only

    def find(self, label: str) -> Measure:
        """The measure with this label. Raises ValueError with the reason if there is none."""
        owner, _, name = label.rpartition(".")
        if owner not in self._module_index:
            owner = owner.strip("\"'")
        if name not in self.registry or self.registry[name].model is RULES:
            raise ValueError(unknown_metric(name, self.registry))
        if owner and owner not in self._module_index:
            raise ValueError(f"{label} names the unknown module '{owner}'. {suggestion(owner, self._module_index)}")

        measure = self.measure(name, self._module_index.get(owner))
        reason = self._absence(measure)
        if reason:
            raise ValueError(reason)
        return measure

    def _lacks(self, measure: Measure) -> Iterator[Lack]:
        """What each module that the measure covers lacks for it. Many metrics share a need, so the answers are kept."""
        whole = measure.module is None
        modules = range(len(self.system.modules)) if measure.module is None else [measure.module]
        for index in modules:
            subsystem = self.system.subsystems[index]
            for condition in measure.definition.conditions:
                if (condition, index, whole) not in self._lacking:
                    self._lacking[condition, index, whole] = list(condition.lacking(subsystem, whole))
                yield from self._lacking[condition, index, whole]
            for need in measure.metric.needs:
                if (need, index) not in self._lacking:
                    self._lacking[need, index] = list(lacking(need, subsystem))
                yield from self._lacking[need, index]

    def missing(self, measure: Measure) -> list[Lack]:
        """The data that the study lacks for a measure."""
        return list(dict.fromkeys(self._lacks(measure)))

    def require(self, label: str, place: object) -> Measure:
        """A measure that the study can compute, or else an error at `place`."""
        try:
            measure = self.find(label)
        except ValueError as error:
            raise InputError(f"{place}: {error}") from None
        missing = self.missing(measure)[:_MOST_LACKS_SHOWN]
        if missing:
            errors = [f"{where or place}: {label} needs {what}" for where, what in missing]
            raise InputError(*errors, *unknown_header_hints(self.system.study.document))
        return measure

    @cached_property
    def available(self) -> list[Measure]:
        """The measures that an answer shows: the system's, and then each module's."""
        names = self._names_shown()
        measures = self._computable(names, [None])
        if self._module_index and not self.system.is_bare_tree:
            measures += self._computable(names, list(self._module_index.values()))
        return measures

    def _names_shown(self) -> list[str]:
        spec = self.system.spec
        labels = [*spec.minimize, *spec.maximize, *(requirement.metric for requirement in spec.subject_to)]
        asked = {label.rpartition(".")[2] for label in labels}

        names = []
        for name, definition in self.registry.items():
            if definition.model.name == RULES.name:
                continue
            if name in asked or definition.shown_if is None or definition.shown_if(self.system):
                names.append(name)
        return names

    def _computable(self, names: list[str], modules: Sequence[int | None]) -> list[Measure]:
        """The named metrics that the study has the data for: of each of these modules or, for [None], of the system."""
        # There may be hundreds of modules. Of the metrics that need the same data, only the first is checked in each.
        definitions = [self.definition(name, whole=modules[0] is None) for name in names]
        needs = [(definition.conditions, definition.metric.needs) for definition in definitions]
        stand_in = {name: names[needs.index(need)] for name, need in zip(names, needs, strict=True)}

        measures = []
        for module in modules:
            has_data = {name: not any(self._lacks(self.measure(name, module))) for name in set(stand_in.values())}
            measures += [self.measure(name, module) for name in names if has_data[stand_in[name]]]
        return [measure for measure in measures if not self._absence(measure)]

    def batch(self, designs: Array, measures: Sequence[Measure] = (), module: int | None = None) -> Batch:
        """Designs of the system or, if `module` is given, of that module alone, to be scored on `measures`."""
        wanted = {measure.metric.name for measure in measures}
        if any(measure.definition.is_plug_in for measure in measures):
            wanted = set()  # which stands for all, since a plug-in may ask for any other metric
        subsystems = self.system.subsystems if module is None else [self.system.subsystems[module]]
        return Batch(self.system, subsystems, designs, self, wanted, module is None)

    def shown(self, batch: Batch, name: str) -> Array:
        """A metric's values as plain numbers: of a probability, the side that goes by this name."""
        return shown_side(self.registry[name].metric, name, self.value(batch, name))

    def value(self, batch: Batch, name: str) -> Value:
        """A metric's values. A batch keeps them, and those that came with them."""
        general = self.registry[name]
        if general not in batch.computed:
            definition = self.definition(name, batch.whole)
            has_modules = batch.modules[0] is not batch
            if has_modules and definition.metric.across not in ("joint", "system"):
                batch.computed[general] = _in_series(definition, [module.value(name) for module in batch.modules])
            elif not (batch.whole or definition.model.takes_left_out) and batch.left_out.any():
                batch.computed[general] = self._with_left_out(general, batch)
            else:
                self._compute(definition, batch)
        return batch.computed[general]

    def _with_left_out(self, definition: Definition, batch: Batch) -> Value:
        """A module that is left out adds nothing to a sum, and is certain to fail. Any other figure is undefined."""
        metric = definition.metric
        if not metric.probability:
            sides = [0.0 if metric.across == "sum" else np.nan]
        elif definition.presentation.failure or metric.across == "product":
            sides = [0.0, 1.0]
        else:
            sides = [np.nan, np.nan]

        values = np.repeat(np.array(sides)[:, None], len(batch), axis=1)
        if len(batch.not_left_out):
            values[:, ~batch.left_out] = self.value(batch.not_left_out, metric.name)
        return Chance(*values) if metric.probability else values[0]

    def _compute(self, definition: Definition, batch: Batch) -> None:
        """Call a metric's function, and keep in the batch all that it returns."""
        clock.check()

        scored, inverse = batch, None
        if _is_worth_sharing(definition, batch):
            scored, inverse = examples_of(batch, definition.model.reads)

        siblings = self._siblings[id(definition.function)]
        for sibling, value in results_of(definition, siblings, scored).items():
            if inverse is not None:
                value = value.take(inverse) if isinstance(value, Chance) else value[inverse]
            batch.computed.setdefault(sibling, value)


def _is_worth_sharing(definition: Definition, batch: Batch) -> bool:
    """Whether many designs are likely to agree in all that a metric reads. A sum is too cheap for that to matter."""
    if len(batch) <= _WORTH_DEDUPLICATING or definition.bound.is_sum:
        return False
    if not batch.whole:  # many designs of a system have the same design of one module
        return True
    reads = definition.model.reads
    modules = batch.system.modules
    if Reads.MAINTENANCE not in reads and any(len(module.choose.maintenance) > 1 for module in modules):
        return True
    return Reads.HARDWARE not in reads and any(module.hardware for module in modules)


def _in_series(definition: Definition, modules: list[Value]) -> Value:
    """The value of modules in series with the fixed parts: probabilities multiply, and other metrics add."""
    total, *others = modules
    if not isinstance(total, Chance):
        for value in others:
            total = total + value
        return total + definition.plus_fixed

    for value in others:
        total = total.both(Chance(*value))
    if definition.times_fixed is not None:
        total = total.both(definition.times_fixed)
    return total.tidy()


def _owner(batch: Batch, measure: Measure) -> Batch:
    """The batch that a measure is about: one module's part of a system's batch, or else the batch itself."""
    if measure.module is not None and batch.whole:
        return batch.modules[measure.module]
    return batch


def value_of(batch: Batch, measure: Measure) -> Value:
    """A measure's values for the designs of a batch."""
    return _owner(batch, measure).value(measure.name)


def is_computed(batch: Batch, measure: Measure) -> bool:
    """Whether `value_of` would cost nothing."""
    definition = cast(Measures, batch.scorer).registry[measure.name]
    return definition in _owner(batch, measure).computed
