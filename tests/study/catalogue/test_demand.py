"""A demand or a capacity that cannot be right is refused at its line."""

from pathlib import Path

import pytest
from helpers import error_of

import nvpopt

TABLE = "name,capacity,failure_probability\na,{},0.1\nb,{},0.1\n"


def load(study, capacities=(2, 3)):
    Path("pumps.csv").write_text(TABLE.format(*capacities))
    Path("study.yaml").write_text(f"versions: pumps.csv\n{study}\n")
    return nvpopt.load("study.yaml")


@pytest.mark.parametrize(
    ("study", "capacities", "message"),
    [
        ("demand: 2", (2, -3), "pumps.csv:3: capacity of b is -3; it cannot be negative"),
        ("demand: 2", ("", 3), "pumps.csv:2: capacity of a is empty, though other rows of its module have one"),
        ("demand: 2", (2, "lots"), "pumps.csv:3: capacity of b"),
        ("demand: 2", ("", ""), "study.yaml:2: there is a demand, and no version has a capacity"),
        ("demand: -2", (2, 3), "study.yaml:2: demand is -2; it cannot be negative"),
        ("demand: [2, 3]", (2, 3), "study.yaml:2: demand has a level with no probability"),
        ("demand: {level: 2}", (2, 3), "study.yaml:2: demand is a mapping"),
        ("demand: []", (2, 3), "study.yaml:2: the probabilities of the levels of demand sum to 0"),
        ("demand: [{level: 2, probability: 0.9}]", (2, 3), "study.yaml:2: the probabilities of the levels"),
        ("demand:\n- {level: 2, probabilty: 1}", (2, 3), "study.yaml:3: unknown key 'probabilty'"),
        ("demand: 2\ndeadline: 5", (2, 3), "study.yaml:3: the model of 'deadline' cannot count capacities"),
        ("demand: 2\nfixed: [{name: link, capacity: 1}]", (2, 3), "study.yaml:3: link has a capacity, but only"),
    ],
)
def test_it_is_refused(study, capacities, message):
    assert message in error_of(load, study, capacities)


def test_paths_name_a_demand_and_its_levels():
    assert load("demand: 2").replace({"demand": 4}).value("demand") == 4
    study = load("demand: [{level: 2, probability: 45%}, {level: 1, probability: 55%}]")
    assert study.replace({"demand.1.level": 4}).value("demand.1.level") == 4
