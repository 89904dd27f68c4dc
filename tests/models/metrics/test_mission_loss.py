import mpmath
import pytest
from support.whole_system import figures_of_it


def chain_by_mpmath(n, m, hazard, wrong, runs):
    """n like versions that fail for good and in single runs, in a mission of length 1."""
    with mpmath.workdps(400):
        q, generator = mpmath.mpf(wrong), mpmath.zeros(n - m + 1)
        for dead, alive in enumerate(range(n, m - 1, -1)):
            fails = sum(mpmath.binomial(alive, good) * (1 - q) ** good * q ** (alive - good) for good in range(m))
            generator[dead, dead] = -alive * mpmath.mpf(hazard) + runs * mpmath.log1p(-fails)
            if alive > m:
                generator[dead, dead + 1] = alive * mpmath.mpf(hazard)
        survives = sum(mpmath.expm(generator)[0, :])
        return [float(survives), float(1 - survives)]


@pytest.mark.parametrize(
    ("n", "m", "hazard", "wrong", "runs"),
    [
        (3, 2, 1e-3, 1e-9, 1e6),
        (5, 3, 1e-90, 1e-99, 1e9),
        (7, 4, 1e-4, 1e-3, 1e9),
        (3, 2, 1e-2, 1e-2, 1e6),
        (3, 2, 150, 1e-6, 10),
        (27, 1, 0.1, 1e-3, 100),
        (28, 1, 1e-9, 1e-12, 1e3),
        (25, 13, 2, 0.01, 1e12),
    ],
)
def test_mission_loss_keeps_six_digits_on_both_sides_however_stiff_or_rare(n, m, hazard, wrong, runs):
    row = {"name": "a", "hazard_rate": hazard, "failure_probability": wrong, "max_count": n}
    found = figures_of_it(
        versions=[row], mission_time=1, run_period=1 / runs, designs={"it": {"versions": {"a": n}, "votes": m}}
    )
    sides = [found["mission_survival_probability"], found["mission_loss_probability"]]
    assert sides == pytest.approx(chain_by_mpmath(n, m, hazard, wrong, runs), rel=1e-6, abs=0)
