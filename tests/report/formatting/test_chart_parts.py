"""Axes and limits."""

import altair as alt
import pytest
from helpers import voters
from scoring import design_of, legend_for, scored

from nvpopt.answers.records import StatedLimit
from nvpopt.report.formatting.chart_parts import limits_on, quantity


@pytest.mark.parametrize(("values", "is_log"), [([1, 20], False), ([1e-9, None, 1e-3], True), ([0, 1e6], False)])
def test_an_axis_is_logarithmic_for_a_wide_range_of_positive_values(values, is_log):
    scale = quantity(alt.X, "x", "title", values).to_dict()["scale"]
    assert (scale.get("type") == "log") == is_log


@pytest.mark.parametrize("values", [[3e-5, 4e-5], [1, 1], [2e-30, 0.5]])
def test_a_log_axis_holds_its_values_and_has_ticks(values):
    axis = quantity(alt.Y, "y", "title", values, log=True).to_dict()
    start, end = axis["scale"]["domain"]
    assert start < min(values) and max(values) < end
    assert len(axis["axis"]["values"]) >= 2


def test_a_limit_on_the_complement_keeps_its_digits():
    legend = legend_for(scored(versions=voters(0.1), designs={"x": design_of("a")}))
    limit = StatedLimit(metric="reliability", operator=">=", limit="0.99999999999999999999")
    assert limits_on("unreliability", [limit], legend) == [1e-20]
