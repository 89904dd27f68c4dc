import pytest
from helpers import error_of, voters

import nvpopt
from nvpopt import Bound, Metric


def count(batch):
    return batch.versions.sum(axis=1)


@pytest.mark.parametrize("modules", [None, ["a", "b"]])
@pytest.mark.parametrize(
    ("bound", "is_right"),
    [
        (Bound.monotone("worse"), True),
        (Bound.monotone("better"), False),
        (Bound(lambda outlook: outlook.chosen(count) * 1.01), False),
        (Bound.sum_of("versions.one"), True),
        (Bound.sum_of("versions.half"), False),
    ],
)
def test_a_wrong_bound_is_named_with_a_design(bound, is_right, modules):
    nvpopt.register(count, Metric("copies", "", across="sum", bound=bound))
    rows = voters(0.1, 0.2, 0.3, one=1, half=0.5)
    keys = {"modules": [{"name": name, "versions": rows} for name in modules]} if modules else {"versions": rows}
    study = nvpopt.Study(**keys)
    if is_right:
        assert nvpopt.check_bound(study, "copies") is None
    else:
        assert "the bound of copies is wrong" in error_of(nvpopt.check_bound, study, "copies")
