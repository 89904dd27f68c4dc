"""The parts whose loss alone takes a design down."""

import pytest
from helpers import batch_of, voters

from nvpopt.models.system.single_points import single_points_besides_versions

FIXED = [{"name": name, "reliability": 0.99} for name in ("east", "west", "voter")] + [{"name": "rack"}]
ROWS = [row | {"depends_on": zone} for row, zone in zip(voters(0.1, 0.1, 0.1), ["east", "east", "west"], strict=True)]


@pytest.mark.parametrize(
    ("votes", "units", "expected"),
    [(1, 2, ["voter"]), (2, 2, ["east", "voter"]), (3, 1, ["east", "west", "voter", "u"])],
)
def test_a_zone_counts_if_the_vote_needs_it_and_a_part_that_cannot_fail_never(votes, units, expected):
    design = {"versions": dict.fromkeys("abc", 1), "hardware": {"u": units}, "votes": votes}
    batch = batch_of(design, versions=ROWS, fixed=FIXED, hardware=[{"name": "u", "availability": 0.9}])
    assert list(single_points_besides_versions(batch)) == expected
