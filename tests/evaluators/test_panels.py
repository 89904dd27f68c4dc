import numpy as np
import pytest

from nvpopt.evaluators.panels import Panels

GRID = Panels(np.append(0.0, 2.0 ** np.arange(-3, 5))).halved().halved()


def test_the_maximum_of_t_times_a_decay_lies_at_its_time_scale():
    """The scales fall within panels, on their edges, just beside those, and past the end."""
    scales = np.concatenate([np.geomspace(0.05, 40, 200), [1, 2, 2 - 1e-4, 2 + 1e-4, 16 - 1e-3]])
    height, time, rough = GRID.maximum(GRID.nodes * np.exp(-GRID.nodes / scales[:, None]))
    peak = np.minimum(scales, 16)
    assert height == pytest.approx(peak * np.exp(-peak / scales), rel=1e-12)
    assert time == pytest.approx(peak, rel=1e-7)
    assert (rough < 1e-10 * height).all()


@pytest.mark.parametrize("lead", [1e-9, -1e-9])
def test_the_higher_of_two_nearly_equal_peaks_wins(lead):
    values = np.exp(-((GRID.nodes - 1.37) ** 2) * 4) + (1 + lead) * np.exp(-((GRID.nodes - 7.21) ** 2))
    height, time, _ = GRID.maximum(values[None])
    assert height[0] == pytest.approx(max(1, 1 + lead), rel=1e-11)
    assert time[0] == pytest.approx(7.21 if lead > 0 else 1.37, rel=1e-7)


@pytest.mark.parametrize("level", [0.0, 1e-300, 0.3])
def test_a_constant_is_its_own_maximum(level):
    assert GRID.maximum(np.full((1, len(GRID.nodes)), level))[0][0] == pytest.approx(level, rel=1e-13, abs=0)
