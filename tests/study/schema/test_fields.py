import pytest
from helpers import error_of, near

import nvpopt
from nvpopt.study.schema.fields import names_in

PART = {"name": "a", "hidden_rate": 1e-7, "test_interval": 8760, "spurious_rate": 1e-6, "mttr": 8}


@pytest.mark.parametrize(
    "cell", ["a, b c", "a;b c", "a\nb c", '["a", "b c"]', "['a', 'b c']", "[a, b c]", ["a", "b c"]]
)
def test_a_list_of_names_may_be_written_into_a_cell(cell):
    assert names_in(cell) == ["a", "b c"]


def trips(limit):
    return nvpopt.Study(versions=[PART], time_unit="h", horizon="1 y", subject_to=f"spurious_trip_rate <= {limit}")


@pytest.mark.parametrize("limit", ["2000 FIT", "0.01752 /y", "2e-6"])
def test_a_limit_on_a_rate_takes_the_unit_of_one(limit):
    assert trips(limit).value("subject_to.spurious_trip_rate") == near(2e-6)


def test_a_limit_on_a_rate_is_no_time():
    assert "is no time, so its limit cannot be one. Write a rate" in error_of(nvpopt.solve, trips("10 y"))
