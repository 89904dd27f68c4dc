"""Which blocks a system needs, against a listing of their states."""

from itertools import product

import pytest
from helpers import inner_problem, voters


def arrangement(structure):
    modules = [{"name": name, "versions": voters(0.1, depends_on="zone")} for name in "xy"]
    fixed = [{"name": name, "reliability": 0.9} for name in ("zone", "power")]
    return inner_problem(modules=modules, fixed=fixed, structure=structure).system.arrangement


def test_what_a_structure_does_not_place_is_in_series_unless_rows_depend_on_it():
    blocks = arrangement({"any": ["y", "x"]})
    assert blocks.names == ["x", "y", "zone", "power"]
    for up in product([True, False], repeat=4):
        x, y, _, power = up
        down = {block for block in range(4) if not up[block]}
        for diagram in (blocks.diagram, blocks.modules_first):
            assert diagram.fails_with(down) != ((x or y) and power)


@pytest.mark.parametrize(
    ("structure", "is_series"),
    [
        (None, True),
        ({"all": ["x", "y", "power"]}, True),
        ({"all": ["x", "y", "zone"]}, False),
        ({"any": ["x", "y"]}, False),
        ({"all": ["x", {"any": ["x", "y"]}]}, False),
    ],
)
def test_a_structure_is_a_plain_series_only_if_it_says_no_more_than_none(structure, is_series):
    assert arrangement(structure).is_series == is_series
