"""The recorded tests behind a design's figures."""

from helpers import near
from scoring import design_of, scored

from nvpopt.analysis.recorded.evidence import annotate


def evidence_of(*rows):
    outcomes = [{"a": a, "b": b, "count": count} for a, b, count in rows]
    scores = scored(outcomes=outcomes, designs={"pair": design_of("a", "b", votes=1)})
    warnings = annotate(scores, 1)
    (observed,) = scores.extras[0].observed
    return observed, " ".join(warnings)


def test_versions_that_always_fail_together_are_not_taken_as_independent():
    observed, warnings = evidence_of(("pass", "pass", 90), ("fail", "fail", 10))
    assert (observed.tests, observed.failures, observed.independent) == (100, 10, near(0.01))
    assert "fails 10 of 100 recorded tests, where independence predicts 1 " in warnings


def test_no_failure_comes_with_its_confidence_bound():
    observed, warnings = evidence_of(("pass", "fail", 1), ("pass", "pass", 99))
    assert observed.upper == near(1 - 0.05**0.01)
    assert "fails none of the 100" in warnings
