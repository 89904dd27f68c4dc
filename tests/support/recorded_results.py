"""What is read from the results of two versions."""

from helpers import near

import nvpopt


def failures_and_warnings(outcomes):
    """How often A fails, how often B does, and the warnings."""
    study = nvpopt.Study(outcomes=outcomes)
    table = nvpopt.evaluate(study, [{"versions": {name: 1}} for name in "AB"])
    return list(table.observed_unreliability), " ".join(nvpopt.solve(study).warnings)


def holds_the_rule_for_gaps(file):
    rates, said = failures_and_warnings(file)
    assert rates == near([2 / 3, 1 / 3])
    assert "2 of 5 tests lack a result for some version (B: 2)" in said
    assert failures_and_warnings({"file": file, "missing": "fail"})[0] == near([2 / 5, 3 / 5])
