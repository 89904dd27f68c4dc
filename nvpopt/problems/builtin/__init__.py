"""The built-in metrics: for each model, the declarations and the function that feeds a batch to its evaluator."""

# The order is that of the table of metrics.
# isort: off
from . import cost, vote, execution_time, availability, mission, lanes, observed  # noqa: F401
