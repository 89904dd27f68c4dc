"""The verdict on an analytic value."""

import pytest

from nvpopt.simulation.sampler import Estimate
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
