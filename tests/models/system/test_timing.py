from itertools import product

import brute_force
from helpers import error_of, figures
from hypothesis import given
from hypothesis import strategies as st
from support.timed_modules import agree, module, units, versions

import nvpopt


@given(st.lists(st.tuples(versions, units), min_size=2, max_size=3), st.sampled_from([3, 10, 30]))
def test_the_times_of_modules_in_series_add(parts, deadline):
    total, modules, design = {0: 1}, [], {}
    for number, (software, hardware) in enumerate(parts):
        keys, design[f"m{number}"] = module(software, hardware, m := len(software) // 2 + 1)
        modules.append({"name": f"m{number}", **keys})
        before, total = total, {}
        for (s, p), (t, q) in product(before.items(), brute_force.execution_times(software, m, hardware).items()):
            total[s + t] = total.get(s + t, 0) + p * q
    agree(figures({"modules": design}, modules=modules, deadline=deadline), total, deadline)


def test_times_add_only_in_series():
    rows = [{"module": name, "name": "v", "reliability": 0.9, "complexity": 2} for name in "ab"]
    keys = {"versions": rows, "hardware": [{"name": "u", "speed": 1}], "minimize": "expected_time"}
    assert nvpopt.solve(nvpopt.Study(**keys, structure={"all": ["a", "b"]})).best.metrics["expected_time"] == 4
    assert "for each module only" in error_of(nvpopt.solve, nvpopt.Study(**keys, structure={"any": ["a", "b"]}))
