"""The chart of working capacity."""

from pathlib import Path

from helpers import near

import nvpopt


def test_it_draws_the_distribution_and_each_level_of_demand():
    rows = [{"name": "a", "capacity": 2, "failure_probability": 0.1}, {"name": "b", "capacity": 3, "reliability": 0.8}]
    demand = [{"level": 1, "probability": 0.25}, {"level": 4, "probability": 0.75}]
    study = nvpopt.Study(versions=rows, demand=demand, designs={"both": {"versions": {"a": 1, "b": 1}}})
    result = nvpopt.evaluate(study)

    chart = nvpopt.charts(result)["capacity"].to_dict()
    data = [layer.get("data", chart.get("data")) for layer in chart["layer"]]
    line, *others = [source.get("values") or chart["datasets"][source["name"]] for source in data]
    # Nothing works with 0.02, just a with 0.18, and just b with 0.08.
    expected = {0: 0.02, 1: 0.02, 2: 0.02, 3: 0.2, 4: 0.28, 5: 0.28, 5.5: 1}
    assert {row["x"]: row["y"] for row in line} == near(expected)
    assert {layer[0]["x"] for layer in others if "text" in layer[0]} == {1, 4}

    nvpopt.save(result, "out")
    assert "Capacity against the demand" in Path("out/report.html").read_text("utf-8")
