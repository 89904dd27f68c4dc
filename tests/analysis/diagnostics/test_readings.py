"""Which figures are the chance that some blocks are down together."""

import pytest
from scoring import design_of, scored

from nvpopt.analysis.diagnostics.readings import obstacle, readable_figures, top_event_of

REPAIRED = {"name": "a", "mtbf": 100, "mttr": 1, "failure_probability": 0.01}


def problem_with(**keys):
    return scored(**{"versions": [REPAIRED], "horizon": 10, "designs": {"x": design_of("a")}} | keys).problem


@pytest.mark.parametrize(
    ("label", "top_event"),
    [
        ("reliability", "unreliability"),
        ("min_availability", "max_unavailability"),
        ("pfd_avg", "mean_unavailability"),
        ("downtime", "mean_unavailability"),
        ("total_cost", "total_cost"),
    ],
)
def test_a_metric_stands_for_the_top_event_that_says_the_same(label, top_event):
    problem = problem_with(costs={"downtime": 5})
    assert top_event_of(problem, problem.metrics.find(label)) == top_event


def test_what_is_asked_for_comes_first_and_then_what_counts_most_sources():
    figures = readable_figures(problem_with(subject_to="reliability >= 0.5"))
    assert figures[:3] == ["unreliability", "service_unreliability", "mean_unavailability"]


def test_a_deadline_keeps_the_service_from_being_a_matter_of_blocks():
    timed = {"versions": [REPAIRED | {"complexity": 1}], "hardware": [{"name": "u", "speed": 1}], "deadline": 2}
    problem = problem_with(**timed, designs={"x": design_of("a", hardware={"u": 1})})
    assert obstacle(problem, "service_unreliability") == "depends on execution times"
    assert obstacle(problem, "mean_unavailability") is None
