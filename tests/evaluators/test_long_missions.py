import numpy as np
import pytest
from helpers import near
from scipy import stats

from nvpopt.evaluators import Category, Chance, Exponential, Mission, RunTime, renewal
from nvpopt.evaluators.cycle import Law


@pytest.mark.parametrize(
    ("law", "t", "is_long"),
    [
        (stats.lognorm(0.4, scale=2), 3600, True),
        (stats.gamma(2), 900, True),
        (stats.uniform(1, 2), 2000, True),
        (stats.lognorm(0.4, scale=2), 12, False),
        (stats.uniform(1.98, 0.04), 1201, False),
    ],
)
def test_missions_in_a_batch_equal_those_that_are_summed_one_by_one(law, t, is_long, monkeypatch):
    model = RunTime(Mission([Category(1.0, Exponential(1e-3), law)], 6, time_scale=[0.8, 1, 1.3]))
    members, run = np.array([[0, 1], [1, 2], [2, 2]]), Chance.of_failure([1e-12, 3e-3])
    summed = [renewal._on_finer_lattices(Law(model.cycle(members[:, i], 2)), run.take(i), t).survives for i in range(2)]
    if is_long:
        monkeypatch.setattr(renewal, "Law", None)
    found = model.missions(members, 2, model.moments(members, 2), run, t).survives
    assert np.ravel(found, "F") == near(np.ravel(summed), 1e-6)
