"""The metrics of one study: which of them it supports, under which labels, and their values for a batch."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, cast

from ... import clock
from ...evaluators.base import Array, Chance
from ...study.errors import InputError, shown, suggestion
from ..system import System
from .batch import Batch
from .calling import results_of
from .definition import RULES, Definition, Measure, Registry
from .metric import Value, shown_side
from .needs import Lack, lacking


def unknown_metric(label: str, known: Iterable[str]) -> str:
    hint = suggestion("total_cost" if label.lower() in ("cost", "price") else label, known)
    return f"unknown metric '{shown(label)}'. {hint if hint.startswith('Did') else 'Run nvpopt metrics for the list.'}"


class Measures:
    """A registry of metrics, joined with one system."""

    def __init__(self, system: System, registry: Registry) -> None:
        self.system, self.registry = system, registry
        self._numbers = {module.name: index for index, module in enumerate(system.modules) if module.name}
        self._adapted: dict[tuple[str, bool], Definition] = {}
        self._lacking: dict[tuple[Any, ...], list[Lack]] = {}
        self._siblings: dict[int, list[Definition]] = {}
        for definition in dict.fromkeys(registry.values()):
            self._siblings.setdefault(id(definition.function), []).append(definition)

    def __reduce__(self) -> tuple[Any, ...]:
        return Measures, (self.system, self.registry)

    def definition(self, name: str, whole: bool = True) -> Definition:
        """A metric as it is in this study, for the system or for one module."""
        general = self.registry[name]
        if (key := (general.metric.name, whole)) not in self._adapted:
            own = general.adapt(general, self.system, whole) if general.adapt else general
            multiplies = whole and self.system.has_structure and own.metric.across == "product"
            self._adapted[key] = own.for_each_module() if multiplies else own  # that holds only in series
        return self._adapted[key]

    def measure(self, name: str, module: int | None = None) -> Measure:
        owner = None if module is None else self.system.modules[module].name
        return Measure(f"{owner}.{name}" if owner else name, name, self.definition(name, module is None), module)

    def _absence(self, measure: Measure) -> str | None:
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
        owner = owner if owner in self._numbers else owner.strip("\"'")
        if name not in self.registry or self.registry[name].model is RULES:
            raise ValueError(unknown_metric(name, self.registry))
        if owner and owner not in self._numbers:
            raise ValueError(f"{label} names the unknown module '{owner}'. {suggestion(owner, self._numbers)}")
        measure = self.measure(name, self._numbers.get(owner))
        if reason := self._absence(measure):
            raise ValueError(reason)
        return measure

    def _lacks(self, measure: Measure) -> Iterator[Lack]:
        whole = measure.module is None
        for index in range(len(self.system.modules)) if measure.module is None else [measure.module]:
            subsystem = self.system.subsystems[index]
            for condition in measure.definition.conditions:
                if (key := (condition, index, whole)) not in self._lacking:
                    self._lacking[key] = list(condition.lacking(subsystem, whole))
                yield from self._lacking[key]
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
        if missing := self.missing(measure):
            raise InputError(*(f"{where or place}: {label} needs {what}" for where, what in missing[:12]))
        return measure

    @cached_property
    def available(self) -> list[Measure]:
        """The system's measures, and then each module's."""
        found, spec = [], self.system.spec
        asked = {
            label.rpartition(".")[2]
            for label in (*spec.minimize, *spec.maximize, *(each.metric for each in spec.subject_to))
        }
        names = [
            name
            for name, general in self.registry.items()
            if general.model.name != RULES.name
            and (not general.shown_if or name in asked or general.shown_if(self.system))
        ]
        for whole, modules in ((True, [None]), (False, [*self._numbers.values()])):
            definitions = [self.definition(name, whole) for name in names] if modules else []
            needs = [(each.conditions, each.metric.needs) for each in definitions]
            first_alike = [names[needs.index(own)] for own in needs]  # many metrics need the same
            for module in modules:
                has = {name for name in set(first_alike) if not any(self._lacks(self.measure(name, module)))}
                own = (self.measure(name, module) for name, like in zip(names, first_alike, strict=True) if like in has)
                found += [measure for measure in own if not self._absence(measure)]
        return found

    def batch(self, designs: Array, measures: Sequence[Measure] = (), module: int | None = None) -> Batch:
        """Designs of the system or, if `module` is given, of that module alone, to be scored on `measures`."""
        # A plug-in may ask for any other metric.
        anything = any(measure.definition.is_plug_in for measure in measures)
        wanted = set() if anything else {measure.metric.name for measure in measures}
        subsystems = self.system.subsystems if module is None else [self.system.subsystems[module]]
        return Batch(self.system, subsystems, designs, self, wanted, module is None)

    def shown(self, batch: Batch, name: str) -> Array:
        return shown_side(self.registry[name].metric, name, self.value(batch, name))

    def value(self, batch: Batch, name: str) -> Value:
        """A metric's values. A batch keeps them, and those that came with them."""
        general = self.registry[name]
        if general not in batch.computed:
            definition = self.definition(name, batch.whole)
            if batch.modules[0] is not batch and definition.metric.across not in ("joint", "system"):
                factors = [] if definition.times_fixed is None else [definition.times_fixed]
                total = _combined([*(module.value(name) for module in batch.modules), *factors])
                batch.computed[general] = total if isinstance(total, Chance) else total + definition.plus_fixed
            else:
                self._compute(definition, batch)
        return batch.computed[general]

    def _compute(self, definition: Definition, batch: Batch) -> None:
        own, shared = batch, None
        clock.check()
        if not batch.whole and len(batch) > 256 and not definition.bound.is_sum and len(batch.distinct[0]) < len(batch):
            own, shared = batch.distinct
        for sibling, value in results_of(definition, self._siblings[id(definition.function)], own).items():
            if shared is not None:
                value = value.take(shared) if isinstance(value, Chance) else value[shared]
            batch.computed.setdefault(sibling, value)


def _combined(values: list[Value]) -> Value:
    """The value of modules in series: probabilities multiply, and other metrics add."""
    total = values[0]
    for value in values[1:]:
        total = total.both(Chance(*value)) if isinstance(total, Chance) else total + value
    return total.tidy() if isinstance(total, Chance) else total


def _owner(batch: Batch, measure: Measure) -> Batch:
    return batch.modules[measure.module] if measure.module is not None and batch.whole else batch


def value_of(batch: Batch, measure: Measure) -> Value:
    return _owner(batch, measure).value(measure.name)


def is_computed(batch: Batch, measure: Measure) -> bool:
    """Whether `value_of` would cost nothing."""
    return cast(Measures, batch.scorer).registry[measure.name] in _owner(batch, measure).computed
