"""Availability, against the tables of Xie, Xiong and Ng (2014)."""

import numpy as np
from helpers import example, near

import nvpopt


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
