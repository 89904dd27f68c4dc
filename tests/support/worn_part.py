"""One part that wears."""

HORIZON = 60
ONE = {"versions": {"a": 1}}
WORN = {"weibull_shape": 2, "weibull_scale": 100}
