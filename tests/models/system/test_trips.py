from helpers import figures, near


def test_spurious_trips_follow_the_vote_and_add_in_series():
    rate, repair = 1e-4, 0.125
    row = {"name": "a", "hidden_rate": 0, "spurious_rate": rate, "repair_rate": repair, "max_count": 3}
    tripped = rate / (rate + repair)
    expected = {(1, 2): 2 * rate * (1 - tripped) ** 2, (2, 2): 2 * rate * tripped * (1 - tripped)}
    expected[2, 3] = 3 * tripped * (1 - tripped) ** 2 * 2 * rate
    designs = {f"{m}oo{n}": {"versions": {"a": n}, "votes": m} for m, n in expected}
    found = figures({"modules": designs}, versions=[row | {"module": name} for name in designs])
    assert [found[f"{name}.spurious_trip_rate"] for name in designs] == near(list(expected.values()))
    assert found.spurious_trip_rate == near(sum(expected.values()))
