"""What is said of designs that were judged on recorded tests."""

from nvpopt.answers.records import Comparison, HeldOut
from nvpopt.report.topics.ensembles.page import held_out_words


def test_held_out_answers_are_split_and_set_against_the_best_version():
    tests = [
        Comparison(metric=metric, version="{}", only_design=1, only_version=9, p_value=p_value, verdict=verdict)
        for metric, p_value, verdict in [("observed_unreliability", 0.02, "better"), ("observed_wrong", 0.5, "unclear")]
    ]
    shares = {"observed_wrong": 0.03, "observed_undecided": 0.07}
    counts = {"folds": 5, "failures": 10, "tests": 100, "estimate": 0.1, "low": 0.05, "high": 0.18}
    held_out = HeldOut(module=None, **counts, metrics=shares, against_single=tests)
    assert list(held_out_words([held_out])) == [
        "On held-out items it is right on 90.0% (95% interval: 82.0% to 95.0%), wrong on 3.0% and undecided on 7.0%.",
        "It is right more often than the best single version, {} (p = 0.02), "
        "and gives neither significantly more nor fewer wrong answers than that (p = 0.5).",
    ]
