"""A row is a summary if its numbers are, and not because of its name."""

import pytest
from support.clean_catalogue import written
from table_files import column, csv_file, notes, unread

import nvpopt


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (["in,Mean,200,0.005"], ["out,Mean,60,0.00015"]),
        ([",Average,200,0.005"], [",Average,60,0.00015"]),
        (["in total,,400,"], ["out total,,120,", "Grand total,,520,"]),
        (["in,Avg (in),200,0.005", "in,Max,300,0.009", "in,Std dev,141,0.0057"], ["out,Median,60,0.00015"]),
    ],
)
def test_the_summaries_of_each_module_are_left_out_and_named(first, second):
    inlet = ["in,plain,100,0.009", "in,sealed,300,0.001"]
    outlet = ["out,flap,50,0.0002", "out,disc,70,0.0001"]
    parts = csv_file("module,name,cost,failure_probability", *inlet, *first, *outlet, *second)
    assert column("name", parts) == ["plain", "sealed", "flap", "disc"]
    assert [kind for kind, _, _ in unread(parts)] == ["row"] * len(first + second)


@pytest.mark.parametrize(
    "last", ["Max,250,0.0005,3", "Max,200,0.0004,3", "Mean Well 24,60,0.0005,3", "Total Care,300,0.005,3"]
)
@pytest.mark.parametrize("below", [[], ["z,90,0.02,3"]])
def test_a_part_may_be_called_like_a_summary(last, below):
    parts = csv_file("name,cost,failure_probability,max_count", "a,100,0.01,3", "b,200,0.001,3", last, *below)
    assert len(column("name", parts)) == 3 + len(below)


def test_a_module_may_be_called_like_a_summary():
    parts = csv_file("module,name,cost", "max,a,10", "max,b,10", "max,c,10", "min,a,10", "min,b,10")
    assert len(column("name", parts)) == 5


def test_an_average_that_the_rows_do_not_bear_out_is_kept_with_a_warning():
    parts = csv_file("name,cost", "Basic,100", "Average,180", "Premium,300")
    assert column("cost", parts) == [100, 180, 300]
    assert "parts.csv:3: the row 'Average' is read as data. If it is a summary, remove it." in notes(parts)


def test_a_version_may_be_called_like_a_summary():
    file = written("name,cost\nmin,4\nmedian,9\nmax,20\n")
    assert nvpopt.Study(versions=file).value("versions.*.name") == ["min", "median", "max"]


@pytest.mark.parametrize("label", ["Promedio", "Gemiddelde", "平均"])
def test_a_mean_in_another_language_is_no_part(label):
    parts = csv_file("module,name,cost", "in,a,100", "in,b,300", f"in,{label},200", "out,c,50", "out,d,70")
    assert column("name", parts) == ["a", "b", "c", "d"]
