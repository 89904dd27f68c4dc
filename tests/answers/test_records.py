"""Records hold only what strict JSON can."""

import json
import math

import numpy as np

from nvpopt.answers.records import Spread, strict


def test_numpy_values_become_plain_and_what_is_not_finite_becomes_null():
    data = {"a": np.array([[1.5, np.inf]]), "b": (np.int64(2), math.nan, np.True_), "c": "nan"}
    assert json.dumps(strict(data)) == '{"a": [[1.5, null]], "b": [2, null, true], "c": "nan"}'


def test_a_record_is_strict_from_the_start():
    spread = Spread(mean=np.inf, low=np.float64(1), median=2.0, high=np.nan)
    assert json.dumps(vars(spread)) == '{"mean": null, "low": 1.0, "median": 2.0, "high": null}'
