"""Spurious trips, played out."""

import nvpopt


def test_the_trips_of_modules_groups_and_fixed_parts_agree():
    trips = {"hidden_rate": 0, "repair_rate": 0.125, "max_count": 2, "common_cause": 0.05, "common_cause_group": "g"}
    rows = [{"name": "a", "spurious_rate": 4e-3} | trips, {"name": "b", "spurious_rate": 1e-2} | trips]
    fixed = [{"name": "plc", "spurious_rate": 1e-4, "mttr": 8}]
    design = {"m0": {"versions": {"a": 2, "b": 1}, "votes": 2}, "m1": {"versions": {"a": 2}, "votes": 2}}
    study = nvpopt.Study(modules=[{"name": name, "versions": rows} for name in design], fixed=fixed)
    found = nvpopt.simulate(study, {"modules": design}, samples=40_000, jobs=1).set_index("metric")
    trip_rate = found.loc["spurious_trip_rate"]
    assert trip_rate.verdict == "agrees" and trip_rate.high < 1.05 * trip_rate.low
