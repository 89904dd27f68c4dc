"""A design as a safety function."""

from math import expm1

import pytest
from helpers import near
from scoring import design_of, scored

from nvpopt.analysis.diagnostics.safety import add_safety


@pytest.mark.parametrize(("rate", "band"), [(1e-3, 0), (1e-4, 1), (1e-5, 2), (1e-6, 3), (1e-7, 4), (1e-9, 4)])
def test_one_tested_channel_lies_in_the_band_of_its_closed_form(rate, band):
    row = {"name": "a", "hidden_rate": rate, "test_interval": 1000}
    scores = scored(versions=[row], horizon=1000, designs={"x": design_of("a")})
    add_safety(scores, 1)
    safety, exposure = scores.extras[0].safety, rate * 1000
    assert (safety.band, safety.pfd_avg) == (band, near(1 + expm1(-exposure) / exposure, 1e-6))
    assert [(part.hardware_fault_tolerance, part.share) for part in safety.parts] == [(0, near(1))]
