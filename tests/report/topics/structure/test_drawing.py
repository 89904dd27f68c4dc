"""The layout of a structure."""

from nvpopt.report.formatting.numbers import Legend
from nvpopt.report.topics.structure.drawing import structure_drawing


def drawing(**structure):
    structure = {"gates": [], "links": [], "in_series": []} | structure
    return structure_drawing({"modules": {}}, Legend({"metrics": {}, "time_unit": None, "structure": structure}))


def test_a_network_runs_from_left_to_right_and_no_two_labels_coincide():
    links = [["s", "m", "a"], ["s", "m", "twin"], ["m", "t", "b"], ["s", "t", "bypass"]]
    network = drawing(links=links, ends=["s", "t"], steps={"s": 0, "m": 1, "t": 1})["network"]
    points = network["points"]
    assert points["s"][0] < points["m"][0] < points["t"][0]
    assert len({*points.values(), *((line["x"], line["y"]) for line in network["lines"])}) == 3 + 4


def test_a_wide_gate_shows_some_inputs_and_says_how_many_it_has():
    top = drawing(gates=[[2, [f"part {number}" for number in range(30)], "wide"]])["top"]
    assert (top["needed"], top["of"], len(top["inputs"])) == (2, 30, 12)
