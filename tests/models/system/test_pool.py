import numpy as np
import pytest
from helpers import example

import nvpopt
from nvpopt.models.system.vote import Vote

_METRICS = ["service_unreliability", "mean_unavailability", "max_unavailability", "outage_rate"]


@pytest.mark.parametrize("settings", [{}, {"deadline": None}], ids=["with a deadline", "without"])
def test_joining_the_software_with_its_pool_afterwards_equals_folding_them_together(settings, monkeypatch):
    """`test_fold.py` holds both ways to a listing of every state, on systems with one row of units."""
    study = example("flight-control", settings)
    designs = nvpopt.Problem(study).sample(60)
    metrics = [*_METRICS, "mission_loss_probability"]
    apart = nvpopt.Problem(study).evaluate(designs, metrics)

    monkeypatch.setattr(Vote, "units_are_apart", lambda self, subsystem: False)
    together = nvpopt.Problem(study).evaluate(designs, metrics)
    for metric in metrics:
        np.testing.assert_allclose(apart[metric], together[metric], rtol=1e-9, atol=0, err_msg=metric)
