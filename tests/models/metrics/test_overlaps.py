"""Where two models describe the same thing, they give the same figure."""

from math import expm1

from helpers import figures, near, one_of_each, voters
from hypothesis import given
from hypothesis import strategies as st

rates = st.lists(st.floats(-12, 0).map(lambda power: 10**power), min_size=1, max_size=7)
faults = st.sampled_from([0, 1e-9, 0.01])


@given(rates, faults, faults)
def test_one_run_fails_alike_in_the_vote_the_timing_the_mission_and_the_lanes(hazards, common, voter):
    rows = voters(*(-expm1(-rate) for rate in hazards), complexity=1)
    rows = [row | {"failure_scale": rate} for row, rate in zip(rows, hazards, strict=True)]
    keys = {"versions": rows, "related_faults": {"all": common, "voter": voter}, "deadline": 99, "horizon": 5}
    keys["hardware"] = [{"name": "u", "speed": 1, "failure_rate": 0, "max_count": 7}]
    keys["profile"] = [{"probability": 1, "failure_rate": 1, "run_time": {"distribution": "constant", "value": 1}}]
    design = {"versions": one_of_each(rows), "hardware": {"u": len(rows)}}
    pooled, lanes = figures(design, **keys), figures(design, **keys, lanes={"coverage": 0.5})
    others = [pooled.deadline_unreliability, pooled.run_failure_probability, lanes.final_unacceptable_probability]
    assert others == near([pooled.unreliability] * 3)


@given(rates, st.data())
def test_availability_with_no_repair_is_the_vote(hazards, data):
    rows = voters(*(-expm1(-2 * rate) for rate in hazards), repair_rate=0, faults=3)
    rows = [row | {"hazard_rate": rate} for row, rate in zip(rows, hazards, strict=True)]
    design = {"versions": one_of_each(rows), "votes": data.draw(st.integers(1, len(rows)))}
    found = figures(design, versions=rows, horizon=2)
    assert [found.final_unavailability, found.max_unavailability] == near([found.unreliability] * 2, 1e-7)


@given(rates, faults)
def test_a_recovery_block_that_needs_no_deadline_is_a_vote_of_one(chances, pair):
    rows = [row | {"complexity": 1 + i % 3} for i, row in enumerate(voters(*(q / 2 for q in chances)))]
    keys = {"versions": rows, "related_faults": {"pair": pair}}
    design = {"versions": one_of_each(rows), "votes": 1}
    timed = figures(design | {"hardware": {"u": 1}}, **keys, hardware=[{"name": "u", "speed": 1}], deadline=99)
    assert timed.deadline_unreliability == near(figures(design, **keys).unreliability)
