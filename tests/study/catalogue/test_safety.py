import pytest
from helpers import error_of

import nvpopt


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({}, "no test_interval"),
        ({"test_interval": 0}, "test_interval"),
        ({"test_interval": 1e-3}, "the limit is 10,000"),
        ({"test_interval": 5, "spurious_rate": 1e-3}, "needs an mttr"),
    ],
)
def test_what_cannot_be_is_refused(cells, message):
    assert message in error_of(nvpopt.Study, versions=[{"name": "a", "hidden_rate": 1e-6} | cells], horizon=100)
