import mpmath
import numpy as np
import pytest
from helpers import example, figures, near, one_of_each
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, linalg, optimize, stats

import nvpopt
from nvpopt.evaluators import Curves, Voter, availability, geometric_rates, lifecycle_cost, version_availability


def down_by_partial_fractions(rates, t):
    """The closed form for distinct rates, with enough digits to survive its cancellation."""
    with mpmath.workdps(150):
        exits, total = [mpmath.mpf(rate) for rate in np.column_stack(rates).ravel()], 0
        for state in range(1, len(exits), 2):
            seen = exits[: state + 1]
            terms = (mpmath.exp(-a * t) / mpmath.fprod(b - a for b in seen if b != a) for a in seen)
            total += mpmath.fprod(seen[:-1]) * mpmath.fsum(terms)
        return float(total)


def down_by_matrix_exponential(row, k, t):
    steps = np.arange(row["faults"])
    rates = [row["hazard_rate"] * row["hazard_factor"] ** steps, k * row["repair_rate"] * row["repair_factor"] ** steps]
    exits = np.column_stack(rates).ravel()
    return linalg.expm((np.diag(exits, 1) - np.diag([*exits, 0])) * t)[0, 1::2].sum()


@pytest.mark.parametrize(
    ("rates", "times"),
    [
        (geometric_rates(0.1, 0.8, 1, 0.9, 10), [1e-6, 1, 120, 5000]),
        (geometric_rates(1e-4, 0.9, 100, 0.95, 12), [1e-3, 10, 87600]),
        (geometric_rates(1e-15, 0.5, 1e3, 0.7, 3), [1e-4, 87600]),
        ((np.array([3, 1e-5, 0.2]), np.array([1e-3, 40, 7])), [0.1, 30, 1e5]),
    ],
    ids=["the paper's", "six orders apart over ten years", "unavailability 1e-18", "arbitrary rates"],
)
def test_a_version_follows_the_closed_form(rates, times):
    assert list(version_availability(rates, times).bad) == near([down_by_partial_fractions(rates, t) for t in times])


@pytest.mark.parametrize(("faults", "t"), [(3, 2.0), (3, 60.0), (500, 400.0), (500, 1000.0), (500, 1300.0)])
def test_with_equal_rates_the_state_is_a_poisson_count(faults, t):
    expected = stats.poisson(t).pmf(np.arange(1, 2 * faults, 2)).sum()
    assert version_availability(geometric_rates(1, 1, 1, 1, faults), [t]).bad[0] == near(expected)


def test_the_minimum_lies_between_grid_points_where_calculus_puts_it():
    lam, mu, horizon = 0.3, 1.7, 1e4
    found = availability(Curves([geometric_rates(lam, 1, mu, 1, 1)], horizon), [Voter(np.array([[0]]), np.array([1]))])
    peak = np.log(mu / lam) / (mu - lam)
    assert found.worst_time[0] == near(peak, 1e-6)
    assert found.minimum.bad[0] == near(lam / (mu - lam) * (np.exp(-lam * peak) - np.exp(-mu * peak)))
    assert found.mean.bad[0] == near(1 / mu / horizon)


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


def test_xie_table_2_as_the_paper_averages():
    curves = nvpopt.curves(example("xie-2014"), times=np.arange(71))
    printed = {
        "A": [0.96976, 0.95316, 0.92478, 0.92325, 0.92658, 0.92993],
        "C": [0.96981, 0.95339, 0.92820, 0.93344, 0.94076, 0.94660],
    }
    for name, column in printed.items():
        values = curves.value[curves.name == name].to_numpy()
        assert [values[: t + 1].mean() for t in (1, 2, 10, 30, 50, 70)] == near(column, 3e-5)


def test_xie_scenario_2_has_the_recomputed_means():
    factors = {f"versions.{name}.repair_factor": r for name, r in zip("ABC", (0.7, 0.75, 0.6), strict=True)}
    means = nvpopt.evaluate(example("xie-2014", factors)).mean_availability
    assert list(means) == near([0.87194, 0.86925, 0.87572, 0.95408], 1e-5)


def test_the_cost_is_the_sum_of_its_four_parts():
    found = nvpopt.evaluate(example("xie-2014"), {"versions": {"A": 2, "C": 1}, "maintenance": {"A": 3}}).iloc[0]
    assert [found.build_cost, found.maintenance_cost, found.operation_cost] == near([300, (2 * 3 + 1) * 10 * 120, 120])
    expected = 300 + 8400 + 120 + 500 * 120 * found.mean_unavailability
    assert [found.total_cost, lifecycle_cost(300, 70, found.downtime, 120, 1, 500)] == near([expected] * 2)


def test_a_long_chain_of_equal_rates_counts_like_a_poisson_process():
    # It is down after an odd number of events, and 600 faults are not used up by these times.
    times = np.array([0.3, 2.0, 700.0])
    found = version_availability(geometric_rates(1, 1, 1, 1, 600), times)
    assert list(found.bad) == near(list(-np.expm1(-2 * times) / 2))
    late = version_availability(geometric_rates(1, 1, 1, 1, 600), [1500.0])
    assert late.bad[0] == near(stats.poisson(1500).pmf(np.arange(1, 1200, 2)).sum(), 1e-7)
