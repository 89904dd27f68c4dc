from helpers import config

import nvpopt


def test_a_simulation_agrees():
    found = nvpopt.simulate(nvpopt.load(config("shutdown-loop")), "today", samples=20_000, jobs=1).set_index("metric")
    assert list(found.verdict[["pfd_avg", "pfh", "max_unavailability"]]) == ["agrees"] * 3
