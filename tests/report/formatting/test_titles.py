"""What readers call the metrics."""

import pytest

from nvpopt.report.formatting.titles import title


@pytest.mark.parametrize(
    ("label", "words"),
    [
        ("total_cost", "Total cost"),
        ("min_availability", "Worst availability"),
        ("max_unavailability", "Worst unavailability"),
        ("v1.2.mttf", "Mean time to failure of v1.2"),
        ("pfd_avg", "PFDavg"),
        ("observed_wrong_upper", "95% bound of the share wrong"),
        ("my_own_upper", "My own upper"),
    ],
)
def test_a_title_is_the_declared_one_or_else_the_name(label, words):
    assert title(label) == words
