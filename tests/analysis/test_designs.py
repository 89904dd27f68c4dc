"""The ways in which a caller can name designs."""

import json

import pandas as pd
import pytest
from helpers import error_of, example
from studies import random_study

import nvpopt


@pytest.mark.parametrize("seed", range(25))
def test_a_row_of_a_saved_table_is_a_design(seed):
    study = random_study(seed)
    result = nvpopt.solve(study, solver="genetic", evaluations=50, jobs=1, folds=0)
    result.to_frame().to_csv("designs.csv")
    for (_, row), design in zip(pd.read_csv("designs.csv").iterrows(), result.designs[:3], strict=False):
        assert nvpopt.evaluate(study, row).design.to_dict() == {design.name: str(design)}


def test_rows_of_every_table_pass_back_and_charts_follow_a_filter():
    study = example("xie-2014")
    sweep = nvpopt.sweep(study, {"horizon": [60, 90, 120]}, jobs=1)
    for table in (sweep, nvpopt.nines(nvpopt.solve(study), 1), nvpopt.simulate(study, samples=200, jobs=1)):
        assert nvpopt.evaluate(study, table.iloc[0]).design.iloc[0] == table.design.iloc[0]
    assert nvpopt.evaluate(study, next(sweep.itertuples())).design.iloc[0] == sweep.design[0]
    drawn = json.dumps(nvpopt.charts(sweep[sweep.horizon > 70])["sweep"].to_dict())
    assert '"x": 90' in drawn and '"x": 60' not in drawn
    front = nvpopt.solve(example("modules")).to_frame()
    assert len(nvpopt.charts(front.head(5))["front"].datasets["front"]) == 5
    assert "not a copy" in error_of(nvpopt.save, sweep[sweep.horizon > 70], "out")
