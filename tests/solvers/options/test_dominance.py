import numpy as np
import pytest

from nvpopt.solvers.options.dominance import Dominance


def _times_beaten(points):
    """Of equal rows, the earlier beats the later."""
    no_worse = (points[:, None] <= points).all(axis=2)
    return (no_worse & (~no_worse.T | ~np.tri(len(points), dtype=bool))).sum(axis=0)


@pytest.mark.parametrize("count", [3, 40, 300, 2500])
@pytest.mark.parametrize("places", [1, 2, 5])
@pytest.mark.parametrize("whole, fractional", [(1, 0), (0, 1), (2, 0), (1, 1), (2, 1), (1, 3)])
def test_a_row_goes_only_if_as_many_beat_it_as_there_are_places(count, places, whole, fractional):
    rng = np.random.default_rng([count, places, whole, fractional])
    with_ties = rng.choice(rng.random(count // 2), (count, fractional))
    points = np.hstack([rng.integers(1, 12, (count, whole)), with_ties])
    kept, needed = (
        set(Dominance(points).undominated(points, places).tolist()),
        set(np.flatnonzero(_times_beaten(points) < places)),
    )
    assert kept >= needed
    if places == 1 or count <= 300 or whole + fractional <= 2:
        assert kept == needed
