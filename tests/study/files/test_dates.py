import numpy as np
import pytest

from nvpopt.study.files.dates import day_comes_first, disguised_dates, instant


@pytest.mark.parametrize("cell", ["1970-01-02 01:00+01:00", "2.1.1970 01:00 CET", "Jan 2 1970 02:00 GMT+2"])
def test_an_instant_counts_from_1970_in_utc(cell):
    assert instant(cell, day_first=True) == (86400, True)


def test_the_order_of_day_and_month_is_never_guessed():
    assert day_comes_first(["03/04/2026", "25/04/2026"], None)
    assert not day_comes_first(["03/04/2026"], "mdy")
    with pytest.raises(ValueError, match="could be either"):
        day_comes_first(["03/04/2026"], None)


def test_day_numbers_are_told_from_hours_of_running():
    _, seconds = disguised_dates(np.array([25_570.0, 25_571, 25_575]))
    assert seconds.tolist() == [86400, 2 * 86400, 6 * 86400]
    assert disguised_dates(np.array([10.0, 400, 30_000])) is None
