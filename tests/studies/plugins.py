"""Correct plug-in metrics: each quantity with every `across` and every kind of bound that is true of it.

A name such as `draw_joint_worse` gives the quantity, the `across` and the kind of bound.
"""

from collections.abc import Callable
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from unittest import mock

import numpy as np

import nvpopt
from nvpopt import Bound, Chance
from nvpopt.models import registry

NEEDS = ("versions.wattage", "versions.goodwill", "versions.leakiness")


def _wattage(batch):
    return batch.versions @ batch.column("versions.wattage") + batch.hardware @ batch.column("hardware.wattage")


def _headroom(batch):
    return 6 - _wattage(batch) ** 0.8


def _rebate(batch):
    return -np.sqrt((batch.versions * batch.maintenance) @ batch.column("versions.wattage"))


def _goodwill(batch):
    return batch.versions @ batch.column("versions.goodwill") / batch.votes


def _patchy(batch):
    wattage = _wattage(batch)
    return np.where(wattage % 4 == 1, np.nan, wattage)


def _fewer_tight_than(needed, batch):
    """The bad outcome is that fewer than `needed` versions are tight. Each leaks independently."""
    leakiness = np.append(batch.column("versions.leakiness"), 1.0)  # an empty slot, −1, is never tight
    tight = np.arange(len(batch.members) + 1)[:, None]
    chances = (tight == 0) * np.ones(len(batch))
    for leaks in leakiness[batch.members]:
        chances = chances * leaks + np.roll(chances, 1, axis=0) * (1 - leaks)
    return Chance((chances * (tight >= needed)).sum(axis=0), (chances * (tight < needed)).sum(axis=0))


def _vote_leaks(batch):
    return _fewer_tight_than(batch.votes, batch)


def _any_leaks(batch):
    return _fewer_tight_than(batch.versions.sum(axis=1), batch)


def _leak_channel(batch):
    leakiness = batch.column("versions.leakiness")[:, None]
    return Chance(1 - leakiness, leakiness)


def _vote_floor(outlook):
    return outlook.tail(outlook.n - outlook.m + 1)[:, 0]


SUM = {"sum": Bound.sum_of("versions.wattage", "hardware.wattage")}
BETTER = {"better": Bound.monotone("better")}
WORSE = {"worse": Bound.monotone("worse")}


def _floor(floor, channels=None):
    return {"floor": Bound(floor, channels)}


@dataclass(frozen=True)
class Quantity:
    name: str
    function: Callable
    """Of one module."""
    better: str
    bounds: dict
    """The bounds that are true of it, by kind."""
    declared: dict = field(default_factory=dict)
    """Further fields of its `Metric`."""


PROBABILITY = {"unit": "probability"}
QUANTITIES = [
    Quantity("draw", _wattage, "lower", SUM | WORSE | _floor(lambda outlook: outlook.chosen(_wattage))),
    Quantity("output", _wattage, "higher", SUM | BETTER),
    Quantity("headroom", _headroom, "higher", WORSE | _floor(lambda outlook: outlook.chosen(_headroom))),
    Quantity("rebate", _rebate, "lower", BETTER),
    Quantity("standing", _goodwill, "higher", {}),
    Quantity("patchy", _patchy, "lower", WORSE, {"may_be_undefined": True}),
    Quantity(
        "margin",
        lambda batch: 1 - 100 * _vote_leaks(batch).bad,
        "higher",
        BETTER | _floor(lambda outlook: 1 - 100 * _vote_floor(outlook) + 1e-12, _leak_channel),
    ),
    Quantity("leak", _vote_leaks, "lower", BETTER | _floor(_vote_floor, _leak_channel), PROBABILITY),
    Quantity(
        "sealed",
        _any_leaks,
        "higher",
        WORSE | _floor(lambda outlook: outlook.tail(1)[:, 0], _leak_channel),
        PROBABILITY,
    ),
]


def _summed(quantity, batch):
    return sum(quantity.function(module) for module in batch.modules)


def _of_worst_module(quantity, batch):
    """It does not separate over modules, yet what bounds one module bounds the system too."""
    values = np.array([quantity.function(module) for module in batch.modules])
    if quantity.declared == PROBABILITY:
        return Chance(values[:, 0].min(axis=0), values[:, 1].max(axis=0))
    if quantity.better == "lower":
        return values.max(axis=0)
    return values.min(axis=0)


@dataclass(frozen=True)
class PlugIn:
    function: Callable
    metric: nvpopt.Metric
    bound_kind: str
    plain_votes_only: bool = False
    """Its bound is true only without hardware and related faults."""


def _variants(quantity):
    separable = "product" if quantity.declared == PROBABILITY else "sum"
    for across in (separable, "joint", "system", "none"):
        for kind, bound in ({"unbounded": None} | quantity.bounds).items():
            function = quantity.function
            if across in ("joint", "system"):
                function = partial(_summed if kind == "sum" else _of_worst_module, quantity)
            declared = {"better": quantity.better, "needs": NEEDS, "across": across, "bound": bound}
            metric = nvpopt.Metric(f"{quantity.name}_{across}_{kind}", quantity.name, **declared, **quantity.declared)
            yield PlugIn(function, metric, kind)


def _loss(batch):
    return 1e6 * batch.metric("unreliability")


def _outlay(batch):
    return batch.metric("build_cost") ** 1.5


def _on_built_in_metrics():
    """These see the structure and the fixed parts, so a module's value says nothing of the system's."""
    for across in ("joint", "system"):
        loss = nvpopt.Metric(f"loss_{across}_better", "loss", across=across, bound=BETTER["better"])
        outlay = nvpopt.Metric(f"outlay_{across}_worse", "outlay", across=across, bound=WORSE["worse"])
        yield PlugIn(_loss, loss, "better", plain_votes_only=True)
        yield PlugIn(_outlay, outlay, "worse")


_ALL = [*(plugin for quantity in QUANTITIES for plugin in _variants(quantity)), *_on_built_in_metrics()]
PLUGINS = {plugin.metric.name: plugin for plugin in _ALL}


def random_plugin(rng, keys):
    """The name of a plug-in that is correct for this study. Each pair of `across` and bound is as likely as another."""
    has_hardware = any("hardware" in module for module in keys.get("modules", [keys]))
    plain_votes = not has_hardware and "related_faults" not in keys
    by_kind = {}
    for name, plugin in PLUGINS.items():
        if plain_votes or not plugin.plain_votes_only:
            by_kind.setdefault((plugin.metric.across, plugin.bound_kind), []).append(name)
    return rng.choice(rng.choice(list(by_kind.values())))


def register(labels):
    """Register the plug-ins among these metrics."""
    for label in labels:
        plugin = PLUGINS.get(label.rpartition(".")[2])
        if plugin:
            nvpopt.register(plugin.function, plugin.metric)


@contextmanager
def on_trial():
    """The plug-ins that are registered within this block end with it."""
    with mock.patch.dict(registry.plugged_in):
        yield
