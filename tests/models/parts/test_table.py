"""What each built-in kind says about a row, against its closed form."""

import numpy as np
import pytest
from helpers import batch_of, near
from support.part_tables import VALVE, lacks, versions

from nvpopt.models.parts.kind import Question
from nvpopt.models.parts.table import fixed_parts_of, units_of


@pytest.mark.parametrize(
    ("cells", "rate"),
    [
        ({"hazard_rate": 0.01}, 0.01),
        ({"hazard_rate": 0.01, "repair_rate": 1, "faults": 3, "hazard_factor": 0.5}, 0.01),
        ({"hazard_rate": 0.01, "repair_rate": 1, "faults": 0}, 0),
        (VALVE, 0.012),
    ],
)
def test_exposures_add_the_first_rates(cells, rate):
    assert versions({"name": "a"} | cells).exposures(7.0)[0] == near(7 * rate)


def test_a_law_alone_gives_its_curve_and_its_rate():
    parts, times = versions(VALVE), np.array([3.0, 15.0])
    revealed, hidden = parts.laws(parts.rows[0])
    assert revealed.up(times, None).bad == near(0.01 / 0.51 * -np.expm1(-0.51 * times))
    assert hidden.up(times, None).bad == near(-np.expm1(-0.002 * times))
    assert revealed.hazard(times) + hidden.hazard(times) == near([0.012, 0.012])


def test_the_chances_of_several_kinds_multiply():
    unit = {"name": "u", "availability": 0.9, "transient_probability": 0.2}
    power = {"name": "power", "availability": 0.99, "failure_probability": 0.1}
    design = {"versions": {"a": 1}, "hardware": {"u": 1}}
    batch = batch_of(design, versions=[{"name": "a", "reliability": 0.9}], hardware=[unit], fixed=[power])
    assert units_of(batch.subsystem).in_one_run().good == near([0.72])
    assert units_of(batch.subsystem).in_one_run(ignored=["lanes"]).good == near([0.9])
    assert fixed_parts_of(batch.system).in_one_run().bad == near([1 - 0.99 * 0.9])


@pytest.mark.parametrize(
    ("question", "labels"),
    [
        (Question.RUN, ["wrong"]),
        (Question.AVAILABILITY, ["down", "hidden"]),
        (Question.SERVICE, ["down", "wrong", "hidden"]),
        (Question.MISSION, []),
    ],
)
def test_a_fault_tree_has_the_events_of_its_question(question, labels):
    assert list(versions(VALVE | {"failure_probability": 0.1}).events(0, 1, question, "t")) == labels


@pytest.mark.parametrize(
    ("question", "column", "missing"),
    [
        (Question.AVAILABILITY, "hazard_rate", "mtbf or hazard_rate of b"),
        (Question.SERVICE, "repair_rate", "mttr or repair_rate of b"),
        (Question.MISSION, "hidden_rate", "hidden_rate of b"),
        (Question.OUTAGE_RATE, "hazard_rate", "mtbf or hazard_rate of b"),
        (Question.SERVICE, "failure_probability", "failure_probability of b"),
    ],
)
def test_an_empty_cell_never_makes_a_row_perfect(question, column, missing):
    full = VALVE | {"failure_probability": 0.1}
    assert not lacks(versions(full, full | {"name": "b"}), question)
    assert missing in lacks(versions(full, full | {"name": "b", column: None}), question)


def test_the_events_of_units_and_fixed_parts():
    unit = {"name": "u", "availability": 0.75, "transient_probability": 0.5}
    design = {"versions": {"a": 1}, "hardware": {"u": 1}}
    batch = batch_of(design, versions=[{"name": "a"}], hardware=[unit], fixed=[{"name": "p", "availability": 0.875}])
    units = units_of(batch.subsystem)
    assert units.events(0, 1, Question.SERVICE, "t") == {"down": 0.25, "transient": 0.5}
    assert units.events(0, 1, Question.RUN, "t") == {"down": 0.25}
    assert units.events(0, 1, Question.MISSION, "t") == {}
    assert fixed_parts_of(batch.system).events(0, 1, Question.MISSION, "t") == {"absent": 0.125}
