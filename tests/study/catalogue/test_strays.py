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


@pytest.mark.parametrize(("first", "second"), [("Valves", "valve"), ("1", "1.0"), ("pumps", "0")])
def test_a_group_that_may_be_another_or_none_is_said_first(first, second):
    parts = csv_file("name,mtbf,β,CCF group", f"a,9,5%,{first}", f"b,9,5%,{second}")
    assert unread(parts) == [("cell", 3, second)]


def test_a_module_with_its_plural_in_brackets_is_a_stray():
    assert unread(csv_file("module,name", "pump,a", "pump,b", "pump(s),c")) == [("cell", 4, "pump(s)")]
