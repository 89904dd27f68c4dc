"""The chart of a front, for paper."""

from helpers import near, voters, with_costs

import nvpopt


def front_chart(risks, **keys):
    rows = with_costs(voters(*risks), *range(1, len(risks) + 1))
    study = nvpopt.Study(versions=rows, choose={"versions": 1}, minimize=["total_cost", "unreliability"], **keys)
    return nvpopt.charts(nvpopt.solve(study))["front"].to_dict(validate=False)


def test_a_log_axis_says_where_it_draws_zero():
    spec = front_chart([0.1, 0])
    assert [row["y"] for row in spec["datasets"]["front"]] == near([0.1, 0.01])
    assert "0 is drawn at 0.01" in spec["layer"][0]["encoding"]["y"]["title"]


def test_labels_of_one_point_take_different_places():
    spec = front_chart([0.1, 0.01], designs={name: {"versions": {"a": 1}} for name in ("ours", "theirs")})
    (labels,) = [spec["datasets"][layer["data"]["name"]] for layer in spec["layer"] if layer["mark"]["type"] == "text"]
    places = {label["text"]: (label["dx"], label["dy"]) for label in labels}
    assert places["ours"] != places["theirs"]
    assert "1" not in places
