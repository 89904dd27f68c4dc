"""The answer beside the study's own designs."""

import pytest

from nvpopt.report.formatting.numbers import Legend
from nvpopt.report.topics.designs.comparison import changes, share_with_interval

LEGEND = Legend({"metrics": {}, "time_unit": None})


def module_of(**versions):
    return {"versions": versions, "hardware": {}, "maintenance": dict.fromkeys(versions, 1), "votes": 1}


def test_changes_name_only_the_modules_that_differ_and_count_those_past_eight():
    old = {"modules": {f"m{number}": module_of(a=1) for number in range(11)}}
    new = {"modules": dict.fromkeys(old["modules"], module_of(b=1)) | {"m0": module_of(a=1)}}
    text = changes(old, new, LEGEND)
    assert text.startswith("in m1, add b; drop a. In m2, ")
    assert text.endswith("In m8, add b; drop a. And 2 more modules change")


@pytest.mark.parametrize(
    ("shares", "text"), [((0.999, 0.989, 0.9999), "99% (98 to 100%)"), ((0.5, 0.449, 0.551), "50% (44 to 56%)")]
)
def test_rounding_hides_no_miss_and_only_widens_the_interval(shares, text):
    assert share_with_interval(*shares) == text
