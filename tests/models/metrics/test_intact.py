from support.pumps import levels, pumps

import nvpopt


def test_the_cheapest_design_is_one_that_can_work():
    result = nvpopt.solve(nvpopt.Study(versions=pumps(2), demand=levels(x3=0.5, x100=0.5)))
    assert result.best.design["versions"] == {"a": 2}
