"""Elasticities, importances and the prices of requirements, against closed forms and a paper."""

from math import exp

from helpers import example, near, one_of_each, voters

import nvpopt

A, B, C = 1e-9, 2e-6, 3e-4

FAILS = A * B + A * C + B * C - 2 * A * B * C

BIRNBAUM = {"a": B + C - 2 * B * C, "b": A + C - 2 * A * C, "c": A + B - 2 * A * B}


def rows_of(table, kind, index, **where):
    for column, value in {"kind": kind, **where}.items():
        table = table[table[column] == value]
    return table.set_index(index)


def test_two_of_three_has_its_closed_form_elasticities_and_importances():
    study = nvpopt.Study(versions=voters(A, B, C, cost=5), choose={"versions": 3}, subject_to="reliability >= 0.9")
    table = nvpopt.sensitivity(study)
    found = rows_of(table, "elasticity", "input", metric="reliability")
    expected = {
        f"versions.{v}.failure_probability": q * BIRNBAUM[v] / FAILS for v, q in zip("abc", (A, B, C), strict=True)
    }
    assert dict(found.small_side_elasticity[list(expected)]) == near(expected, 1e-6)
    assert list(found.elasticity[list(expected)]) == near([-x * FAILS / (1 - FAILS) for x in expected.values()], 1e-6)
    assert list(found.index[:3]) == sorted(expected, key=expected.get, reverse=True)
    assert rows_of(table, "elasticity", "input", metric="total_cost").elasticity["versions.a.cost"] == near(1 / 3, 1e-6)
    assert dict(rows_of(table, "importance", "part").importance) == near(BIRNBAUM)


def test_a_unit_matters_when_the_other_is_down():
    rows, units = voters(0.1), [{"name": "u", "availability": 0.9}, {"name": "w", "availability": 0.7}]
    design = {"versions": one_of_each(rows), "hardware": one_of_each(units)}
    found = rows_of(nvpopt.sensitivity(nvpopt.Study(versions=rows, hardware=units), design), "importance", "part")
    assert dict(found.importance) == near({"a": 0.97, "u": 0.9 * 0.3, "w": 0.9 * 0.1})


def test_a_lanes_unit_matters_as_much_as_its_version_works():
    rows, unit = voters(0.1, 0.2, 0.3), {"name": "u", "availability": 0.5, "failure_rate": 0, "max_count": 3}
    study = nvpopt.Study(versions=rows, hardware=[unit], lanes={"coverage": 1})
    table = nvpopt.sensitivity(study, {"versions": one_of_each(rows), "hardware": {"u": 3}})
    found, decides = rows_of(table, "importance", "part", metric="unreliability").importance, 0.4 * 0.65 + 0.6 * 0.35
    assert [found["a"], found["u under a"]] == near([0.5 * decides, 0.9 * decides])


def test_the_elasticity_to_a_rate_and_to_the_horizon():
    rows = [{"name": "v", "hazard_rate": 0.2, "repair_rate": 0, "faults": 1}]
    table = nvpopt.sensitivity(nvpopt.Study(versions=rows, horizon=3, minimize="final_unavailability"))
    found = rows_of(table, "elasticity", "input").elasticity
    assert list(found[["horizon", "versions.v.hazard_rate"]]) == near([0.6 / (exp(0.6) - 1)] * 2, 1e-6)


def test_relaxing_a_requirement_saves_what_table_8_says():
    table = nvpopt.sensitivity(example("xie-2014", {"subject_to.min_availability": 0.97}))
    found = rows_of(table, "requirement", "action")
    free = nvpopt.solve(example("xie-2014", {"subject_to": []})).best.metrics["total_cost"]
    assert found.change["dropped"] == near(free - 4598.66, 1e-5)
    assert [found.limit["relaxed"], found.limit["tightened"]] == near([0.7, 0.997])
    assert found.change["tightened"] > 0


def test_an_optimum_with_no_hardware_unit_has_its_importances():
    units = [{"name": "cpu", "cost": 5, "speed": 1}]
    keys = {"hardware": units, "deadline": 2, "choose": {"hardware": "0..1"}, "subject_to": ["reliability >= 0.9"]}
    table = nvpopt.sensitivity(nvpopt.Study(versions=voters(0.01, complexity=1), **keys))
    assert table[table.kind == "importance"][["metric", "importance"]].values.tolist() == [["unreliability", near(1)]]
