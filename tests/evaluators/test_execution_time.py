import brute_force
from helpers import figures
from hypothesis import given
from hypothesis import strategies as st
from support.timed_modules import agree, module, units, versions


@given(versions, units, st.data(), st.sampled_from([0, 0.01]), st.sampled_from([1, 2, 5, 10]))
def test_every_figure_equals_that_of_all_states_listed(software, hardware, data, pair, deadline):
    m, related = data.draw(st.integers(1, len(software))), {"pair": pair, "all": pair / 7, "voter": pair / 3}
    keys, design = module(software, hardware, m)
    found = figures(design, **keys, deadline=deadline, related_faults=related)
    agree(found, brute_force.execution_times(software, m, hardware, **related), deadline)


def test_a_task_that_ends_at_the_deadline_is_late_even_if_floats_round():
    keys, design = module([(0, 0.3)], [(0, 0.1), (0, 0.2)], 1)
    assert figures(design, **keys, deadline=1).deadline_reliability == 0
    assert figures(design, **keys, deadline=1.000001).deadline_reliability == 1
