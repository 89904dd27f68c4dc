"""A new kind of failure is one class. Every metric counts it, or refuses it."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pytest
from helpers import batch_of, error_of, figures, near
from scipy.integrate import quad

import nvpopt
from nvpopt.evaluators.base import Chance
from nvpopt.models.parts.kind import FailureKind, Outage, Question
from nvpopt.models.parts.law import Law
from nvpopt.models.parts.table import KINDS
from nvpopt.models.sources import causes_in
from nvpopt.models.variants import without

HORIZON = 10


@dataclass(frozen=True)
class RustsThrough(Law):
    """A Rayleigh life with no repair."""

    scale: float

    def up(self, times, anchors):
        return Chance.of_hazard((times / self.scale) ** 2)

    def hazard(self, times):
        return 2 * times / self.scale**2

    def fastest_rate(self):
        return 1 / self.scale


class Rust(Outage):
    name = "rust"
    sources: ClassVar = {"versions": "hazard", "hardware": "lanes"}

    def is_stated(self, row):
        return bool(row.model_extra.get("rust_time"))

    def switched_off(self):
        return {"rust_time": None}

    def lacks(self, table, question):
        if question is Question.SURVIVORS:
            yield from self.refusal(table, "its rate is not constant")

    def law(self, row, upkeep):
        return RustsThrough(float(row.model_extra["rust_time"])) if self.is_stated(row) else None

    def exposure(self, row, duration):
        return (duration / float(row.model_extra["rust_time"])) ** 2 if self.is_stated(row) else 0.0

    def failover_rate(self, row):
        return 0.0

    def events(self, table, index, upkeep, question, time):
        return {}

    def stands_in_for_rates(self, table):
        return self.occurs_in(table)


@pytest.fixture
def rust():
    KINDS.append(Rust())
    yield
    KINDS.pop()


ROWS = [{"name": "a", "rust_time": 40, "cost": 1}, {"name": "b", "rust_time": 25, "cost": 2}]
BOTH = {"versions": {"a": 1, "b": 1}, "votes": 1}


def both_rusted(t):
    return -math.expm1(-((t / 40) ** 2)) * -math.expm1(-((t / 25) ** 2))


def test_a_kind_that_leaves_a_question_open_cannot_be_made():
    for method in FailureKind.__abstractmethods__:
        answers = {name: lambda *_: None for name in FailureKind.__abstractmethods__ - {method}}
        with pytest.raises(TypeError, match=method):
            type("Unfinished", (FailureKind,), answers)()


def test_a_new_kind_is_counted_by_every_metric_over_time(rust):
    values = figures(BOTH, versions=ROWS, horizon=HORIZON)
    mean = quad(both_rusted, 0, HORIZON, epsabs=0)[0] / HORIZON
    assert values["mean_unavailability"] == near(mean)
    assert values["service_unreliability"] == near(mean)
    assert values["max_unavailability"] == near(both_rusted(HORIZON))
    assert values["mission_loss_probability"] == near(both_rusted(HORIZON))
    assert values["outage_rate"] == near(both_rusted(HORIZON) / HORIZON)  # it goes down at most once


@pytest.mark.parametrize("metric", ["mean_unavailability", "max_unavailability", "outage_rate"])
def test_the_bounds_hold_for_a_new_kind(rust, metric):
    study = nvpopt.Study(versions=ROWS, horizon=HORIZON, choose={"versions": [1, 2]})
    assert nvpopt.check_bound(study, metric, designs=6) is None


def test_a_kind_refuses_what_it_cannot_answer(rust):
    rows = [row | {"failure_probability": 0.01} for row in ROWS]
    keys = {"versions": rows, "horizon": HORIZON, "run_period": 1, "minimize": "mission_loss_probability"}
    message = error_of(lambda: nvpopt.solve(nvpopt.Study(**keys)))
    assert "needs a without rust, since its rate is not constant" in message


def test_a_curve_in_a_table_that_has_none_is_refused_and_not_taken_as_perfect(rust):
    keys = {"versions": ROWS, "hardware": [{"name": "u", "rust_time": 5}], "horizon": HORIZON}
    message = error_of(lambda: nvpopt.solve(nvpopt.Study(**keys, minimize="mean_unavailability")))
    assert "u without rust, since the hardware table cannot fail in that way" in message


def test_a_new_kind_is_a_cause_of_failure(rust):
    batch = batch_of(BOTH, versions=ROWS, horizon=HORIZON)
    (cause,) = causes_in(batch.system)
    assert cause.name == "rust"
    assert np.all(without(batch.scorer, cause).batch(batch.designs).metric("mean_unavailability") == 0)
