"""The verdict on an analytic value."""

import numpy as np
import pytest
from helpers import example, voters

import nvpopt
from nvpopt.evaluators import copies
from nvpopt.simulation.sampler import Estimate, tally
from nvpopt.simulation.verdict import verdict_of


@pytest.mark.parametrize(("errors_off", "verdict"), [(-3, "agrees"), (4, "borderline"), (-5, "disagrees")])
def test_the_verdict_goes_by_the_distance_in_standard_errors(errors_off, verdict):
    analytic = 1e-20 + errors_off * 1e-23
    judged = verdict_of(Estimate(1e-20, 1e-23, events=1e6), analytic, probability=True)
    assert judged.verdict == verdict
    assert (judged.low <= analytic <= judged.high) == (verdict == "agrees")


def test_with_few_events_the_interval_claims_nothing():
    judged = verdict_of(Estimate(0.1, 0.01, events=5), 0.1, probability=True)
    assert (judged.verdict, judged.low, judged.high) == ("too few events", 0, 1)


def test_too_few_events_are_not_reported_as_agreement():
    table = nvpopt.simulate(example("goseva-1995"), {"versions": {"v": 25}}, samples=100, jobs=1)
    assert table.set_index("metric").verdict["functional_failure_probability"] == "too few events"


def test_a_wrong_evaluator_is_flagged(monkeypatch):
    right = copies.vote
    monkeypatch.setattr(copies, "vote", lambda *given: right(*given).both(nvpopt.Chance.of_failure(0.003)))
    table = nvpopt.simulate(nvpopt.Study(versions=voters(0.1, max_count=3)), {"versions": {"a": 3}}, jobs=1)
    assert set(table.verdict) == {"disagrees"}


def test_an_estimate_that_a_few_weights_carry_gets_no_verdict():
    weights, hit = np.ones(10_000), np.arange(10_000) < 1000
    weights[0] = 100
    found = verdict_of(Estimate.of([tally(weights, 1.0 * hit)], True), 0.3, True)
    assert (found.verdict, found.low, found.high) == ("cannot tell", 0, 1)
