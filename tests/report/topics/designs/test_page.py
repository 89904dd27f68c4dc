"""The sections that describe designs."""

import pytest
from scoring import design_of, first_entry, legend_for, scored

from nvpopt.answers.records import Causes, CheckedRequirement, DesignEntry
from nvpopt.report.topics.designs.causes import explained_labels
from nvpopt.report.topics.designs.page import cost_section

FIGURES = {"service_unreliability": 0.01, "max_service_unreliability": 0.02, "mission_loss_probability": 0.9}


def explained(module, *asked):
    metrics = {f"{module}.{name}": value for name, value in FIGURES.items()}
    requirements = [
        CheckedRequirement(metric=f"{module}.{name}", operator=">=", limit=0, value=1, met=True, margin=1)
        for name in asked
    ]
    causes = dict.fromkeys(metrics, Causes(sources={}, parts={}))
    entry = DesignEntry(name="x", feasible=True, design={}, metrics=metrics, requirements=requirements, causes=causes)
    return [label.removeprefix(f"{module}.") for label in explained_labels(entry)]


@pytest.mark.parametrize("module", ["pump", "transmission", "max_service"])
def test_the_causes_shown_follow_what_is_asked_and_not_a_modules_name(module):
    assert explained(module, "reliability") == ["service_unreliability"]
    assert explained(module, "min_service_reliability") == ["max_service_unreliability"]
    assert explained(module, "mission_reliability") == ["service_unreliability", "mission_loss_probability"]


def test_the_total_cost_is_split_into_the_terms_that_the_study_has():
    row = {"name": "a", "cost": 30, "mtbf": 10, "mttr": 1, "team_cost": 1}
    scores = scored(versions=[row], horizon=10, designs={"x": design_of("a")})
    (section,) = cost_section(first_entry(scores), legend_for(scores))
    rows = [["Build cost", "30", "75.0%"], ["Maintenance cost", "10", "25.0%"], ["Total cost", "40", "100.0%"]]
    assert section.blocks[0].rows == rows
