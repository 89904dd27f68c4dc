"""On a whole design, the bounds of the time are its figures, worked out by hand."""

from helpers import one_of_each
from support.whole_designs import bound_of, is_just_below

ROWS = [{"name": name, "reliability": 0.9, "complexity": work} for name, work in zip("abc", (2, 4, 9), strict=True)]
DESIGN = {"versions": one_of_each(ROWS), "hardware": {"u": 2}}
KEYS = {"versions": ROWS, "hardware": [{"name": "u", "availability": 0.8, "speed": 5}]}
# The versions share the pool evenly. So the second ends after 2 + 4 + 4 units of work, and the third after 15.


def test_the_shortest_time_has_the_first_answers_right_and_all_units_up():
    assert is_just_below(bound_of("min_time", DESIGN, **KEYS), 10 / 10)


def test_a_deadline_that_only_the_third_answer_on_one_unit_misses():
    second_decides, third_decides = 0.9**2, 2 * 0.9**2 * 0.1
    in_time = second_decides * (1 - 0.2**2) + third_decides * 0.8**2
    assert is_just_below(bound_of("deadline_unreliability", DESIGN, deadline=2.5, **KEYS), 1 - in_time)
