"""Cells that a rule reads, and that may hold several values."""

import pytest
from table_files import csv_file, unread

import nvpopt

KEYS = {"choose": {"versions": 2}, "rules": [{"at_most": 1, "per": "library"}]}


def parts(first, second):
    return csv_file("name,cost,library", f'a,1,"{first}"', f'b,2,"{second}"', "c,7,other")


@pytest.mark.parametrize(
    ("first", "second", "cheapest"),
    [
        ("tls, zip", "TLS", 1 + 7),
        ("zip; tls", "tls", 1 + 7),
        ("['tls', 'zip']", "[net, tls]", 1 + 7),
        ("Acme, Inc.", "Acme, Inc.", 1 + 7),
        ("Acme, Inc.", "Bolt, Inc.", 1 + 2),
    ],
)
def test_two_parts_that_share_a_value_are_not_chosen_together(first, second, cheapest):
    result = nvpopt.solve(nvpopt.Study(versions=parts(first, second), strict=True, **KEYS))
    assert result.best.metrics["total_cost"] == cheapest


@pytest.mark.parametrize(("first", "second"), [("Austin, TX", "Dallas, TX"), ("tls", "tls + zip")])
def test_cells_that_may_or_may_not_be_lists_are_named(first, second):
    assert unread(parts(first, second), **KEYS) == [("cell", 3, second.lower())]
