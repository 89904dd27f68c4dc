"""A plug-in that builds on a built-in metric: the energy that one task takes.

Give the hardware table a column `power`, and run: nvpopt solve STUDY --plugin energy.py
"""

import numpy as np

import nvpopt


def energy_per_task(batch: nvpopt.Batch) -> np.ndarray:
    """Every unit draws its power, working or not, until the task has its answer."""
    return batch.hardware @ batch.column("hardware.power") * batch.metric("expected_time")


nvpopt.register(
    energy_per_task,
    nvpopt.Metric(
        "energy_per_task",
        "the power of all units × the mean execution time",
        unit="energy",
        needs=("hardware.power", "hardware.speed", "versions.complexity", "versions.reliability"),
        across="sum",
        may_be_undefined=True,  # as expected_time is, for a design that never succeeds
    ),
)
