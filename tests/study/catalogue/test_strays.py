import pytest
from table_files import csv_file, unread


def parts(usual, other):
    return csv_file("module,name", f"{usual},a", f"{usual},b", f'"{other}",c')


@pytest.mark.parametrize(
    ("usual", "other"),
    [
        ("sensors", "sensor"),
        ("switch", "Switches"),
        ("supplies", "supply"),
        ("inlet pump", "Inlet-Pump"),
        ("sensors", "sensros"),
        ("controller", "controler"),
        ("pumps", "pumps, valves"),
    ],
)
def test_a_module_that_is_nearly_another_is_named_unless_the_study_lists_it(usual, other):
    assert unread(parts(usual, other)) == [("cell", 4, other)]
    assert unread(parts(usual, other), modules=[{"name": usual}, {"name": other}]) == []


@pytest.mark.parametrize(
    ("usual", "other"),
    [("pump1", "pump2"), ("train A", "train B"), ("trainA", "trainB"), ("inlet", "outlet"), ("1.11", "11.1")],
)
def test_modules_may_be_numbered_or_lettered(usual, other):
    assert unread(parts(usual, other)) == []
