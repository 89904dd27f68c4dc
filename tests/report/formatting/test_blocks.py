"""The parts of a page."""

from hypothesis import given
from hypothesis import strategies as st

from nvpopt.report.formatting.blocks import Chart, Figure, spread

NAMES = ["tornado:a", "tornado:a:b", "tornado", "costs"]


def placed(figure):
    return [name for name in NAMES if figure.places(name)]


def test_a_figure_places_its_own_chart_or_all_of_its_kind():
    assert placed(Figure(Chart.TORNADO, "a")) == ["tornado:a"]
    assert placed(Figure(Chart.TORNADO)) == NAMES[:3]


@given(st.integers(1, 500), st.integers(2, 50))
def test_a_selection_has_both_ends_and_no_position_twice(size, most):
    positions = spread(size, most)
    assert (positions[0], positions[-1]) == (0, size - 1)
    assert len(set(positions)) == len(positions) == min(size, most)
