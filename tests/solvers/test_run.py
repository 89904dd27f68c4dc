from helpers import error_of, example
from studies import large_study

import nvpopt


def test_a_refusal_names_a_solver_that_can():
    assert "Use --solver exact" in error_of(nvpopt.solve, large_study(), solver="milp")
    assert "Use --solver exact" in error_of(nvpopt.solve, large_study(40, (9,)), solver="exhaustive")
    assert "Did you mean 'exact'?" in error_of(nvpopt.solve, example("xie-2014"), solver="exactt")
