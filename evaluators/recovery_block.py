"""A plug-in with a model of its own: a recovery block whose acceptance test is imperfect.

The versions are tried in the order of their table until the test accepts an answer. The table needs two more columns:
`test_miss`, the probability that a wrong answer of that version is accepted, and `test_false_alarm`, that a right one
is rejected. Use it with `choose: {votes: 1}`.
"""

import numpy as np

import nvpopt


def recovery_block(batch: nvpopt.Batch) -> dict[str, nvpopt.Chance | np.ndarray]:
    right, wrong = batch.column("versions.reliability"), batch.column("versions.failure_probability")
    miss, alarm = batch.column("versions.test_miss"), batch.column("versions.test_false_alarm")
    good, undetected, rejected = np.zeros(len(batch)), np.zeros(len(batch)), np.ones(len(batch))
    for row in batch.members:  # one slot of every design at a time; −1 is an empty slot
        tried = rejected * (row >= 0)
        good += tried * right[row] * (1 - alarm[row])
        undetected += tried * wrong[row] * miss[row]
        rejected *= np.where(row >= 0, right[row] * alarm[row] + wrong[row] * (1 - miss[row]), 1.0)
    # Both sides are sums of positive terms, so a tiny failure probability keeps its digits.
    return {"block_reliability": nvpopt.Chance(good, undetected + rejected), "undetected_probability": undetected}


NEEDS = ("versions.reliability", "versions.test_miss", "versions.test_false_alarm")
IGNORES = ("pair", "all", "voter", "units")

nvpopt.register(
    recovery_block,
    nvpopt.Metric(
        "block_reliability",
        "the recovery block accepts a right answer",
        unit="probability",
        better="higher",
        needs=NEEDS,
        across="product",
        complement="block_unreliability",
        ignores=IGNORES,
    ),
    nvpopt.Metric("undetected_probability", "it accepts a wrong answer", "probability", needs=NEEDS, ignores=IGNORES),
)
