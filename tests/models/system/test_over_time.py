"""The least, the mean and the last chance to work, against SciPy's matrix exponential."""

import numpy as np
from helpers import figures, near, one_of_each
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, linalg, optimize


def down_by_matrix_exponential(row, k, t):
    steps = np.arange(row["faults"])
    rates = [row["hazard_rate"] * row["hazard_factor"] ** steps, k * row["repair_rate"] * row["repair_factor"] ** steps]
    exits = np.column_stack(rates).ravel()
    return linalg.expm((np.diag(exits, 1) - np.diag([*exits, 0])) * t)[0, 1::2].sum()


row = st.fixed_dictionaries(
    {
        "hazard_rate": st.sampled_from([0.02, 0.1, 1]),
        "hazard_factor": st.sampled_from([0.6, 1]),
        "repair_rate": st.sampled_from([0.5, 1]),
        "repair_factor": st.sampled_from([0.5, 1]),
        "faults": st.integers(2, 5),
    }
)


@given(st.lists(row, min_size=1, max_size=3), st.data())
def test_minimum_mean_and_end_agree_with_scipy(rows, data):
    m, k = data.draw(st.integers(1, len(rows))), data.draw(st.integers(1, 2))
    rows = [each | {"name": f"v{i}"} for i, each in enumerate(rows)]

    def down(t):
        working = np.ones(1)
        for q in (down_by_matrix_exponential(each, k if each is rows[0] else 1, t) for each in rows):
            working = np.convolve(working, [q, 1 - q])
        return working[:m].sum()

    grid = np.linspace(0, 12, 61)
    top = int(np.argmax([*map(down, grid)]))
    bounds = grid[top - 1], grid[min(top + 1, 60)]
    worst = max(-optimize.minimize_scalar(lambda t: -down(t), bounds=bounds, options={"xatol": 1e-9}).fun, down(12))
    found = figures({"versions": one_of_each(rows), "maintenance": {"v0": k}, "votes": m}, versions=rows, horizon=12)
    expected = [worst, integrate.quad(down, 0, 12)[0], down(12)]
    assert [found.max_unavailability, found.downtime, found.final_unavailability] == near(expected, 1e-7)


def test_modules_multiply_at_each_time_and_not_at_their_own_minima():
    early = {"name": "v", "hazard_rate": 5, "hazard_factor": 1, "repair_rate": 9, "repair_factor": 1, "faults": 1}
    late = early | {"hazard_rate": 0.01, "repair_rate": 0.03}
    modules = [{"name": "early", "versions": [early]}, {"name": "late", "versions": [late]}]
    found = figures(
        {"modules": {each["name"]: {"versions": {"v": 1}} for each in modules}}, modules=modules, horizon=99
    )

    def up(t):
        return (1 - down_by_matrix_exponential(early, 1, t)) * (1 - down_by_matrix_exponential(late, 1, t))

    assert found.min_availability == near(optimize.minimize_scalar(up, bounds=(0, 1), options={"xatol": 1e-9}).fun)
    assert found.min_availability > 1.1 * found["early.min_availability"] * found["late.min_availability"]
