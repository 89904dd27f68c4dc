"""A part that is held up or down, against the closed forms of a pair."""

import math

import pytest
from helpers import batch_of, near

from nvpopt.models.variants import PartPlace, with_copy_held, with_row_held

ROW = {"name": "a", "failure_probability": 0.1, "hazard_rate": 0.1, "repair_rate": 0}
DOWN = -math.expm1(-0.2)
ONE_COPY = {"unreliability": 0.1, "final_unavailability": DOWN, "max_service_unreliability": DOWN + (1 - DOWN) * 0.1}


@pytest.mark.parametrize("metric", ONE_COPY)
@pytest.mark.parametrize("is_up", [False, True])
def test_holding_a_copy_leaves_the_other_and_holding_the_row_none(metric, is_up):
    batch = batch_of({"versions": {"a": 2}, "votes": 1}, versions=[ROW], horizon=2)
    part = PartPlace(0, "versions", 0)
    metrics, designs = with_copy_held(batch.scorer, batch.designs, part, is_up)
    assert metrics.batch(designs).metric(metric)[0] == near(0 if is_up else ONE_COPY[metric])
    assert with_row_held(batch.scorer, part, is_up).batch(batch.designs).metric(metric)[0] == near(1 - is_up)


def test_a_unit_that_is_held_down_leaves_the_rest_of_its_pool():
    design = {"versions": {"a": 1}, "hardware": {"u": 3}}
    batch = batch_of(design, versions=[{"name": "a", "reliability": 1}], hardware=[{"name": "u", "availability": 0.9}])
    metrics, designs = with_copy_held(batch.scorer, batch.designs, PartPlace(0, "hardware", 0), is_up=False)
    assert metrics.batch(designs).metric("unreliability")[0] == near(0.01)
