"""A plug-in with a model of its own, and a bound: a recovery block whose acceptance test is imperfect.

The versions are tried in the order of their table until the test accepts an answer. The table needs two more columns:
`test_miss`, the probability that a wrong answer of that version is accepted, and `test_false_alarm`, that a right one
is rejected.
"""

import numpy as np

import nvpopt


def attempts(batch: nvpopt.Batch) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each row, the three ways in which trying it ends: right and accepted, wrong and accepted, or rejected."""
    right, wrong = batch.column("versions.reliability"), batch.column("versions.failure_probability")
    miss, alarm = batch.column("versions.test_miss"), batch.column("versions.test_false_alarm")
    return right * (1 - alarm), wrong * miss, right * alarm + wrong * (1 - miss)


def recovery_block(batch: nvpopt.Batch) -> dict[str, nvpopt.Chance | np.ndarray]:
    succeeds, slips_through, is_rejected = attempts(batch)
    good, undetected, rejected = np.zeros(len(batch)), np.zeros(len(batch)), np.ones(len(batch))
    for row in batch.members:  # one slot of every design at a time; −1 is an empty slot
        tried = rejected * (row >= 0)
        good += tried * succeeds[row]
        undetected += tried * slips_through[row]
        rejected *= np.where(row >= 0, is_rejected[row], 1.0)
    # Both sides are sums of positive terms, so a tiny failure probability keeps its digits.
    return {"block_reliability": nvpopt.Chance(good, undetected + rejected), "undetected_probability": undetected}


def rejections(batch: nvpopt.Batch) -> nvpopt.Chance:
    """One channel, in which a version is bad if its answer is rejected."""
    succeeds, slips_through, is_rejected = attempts(batch)
    return nvpopt.Chance(succeeds + slips_through, is_rejected)


def undetected_so_far(batch: nvpopt.Batch) -> np.ndarray:
    return recovery_block(batch)["undetected_probability"]


def least_undetected(outlook: nvpopt.Outlook) -> np.ndarray:
    """Versions from later rows are tried later, so they cannot undo a wrong answer that was accepted."""
    return outlook.chosen(undetected_so_far)


def least_failure(outlook: nvpopt.Outlook) -> np.ndarray:
    """The block also fails if all n answers are rejected."""
    return least_undetected(outlook) + outlook.tail(outlook.n)[:, 0]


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
        bound=nvpopt.Bound(least_failure, channels=rejections),
    ),
    nvpopt.Metric(
        "undetected_probability",
        "it accepts a wrong answer",
        unit="probability",
        needs=NEEDS,
        ignores=IGNORES,
        bound=nvpopt.Bound(least_undetected),
    ),
)
