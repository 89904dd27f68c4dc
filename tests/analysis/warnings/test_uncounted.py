import pytest
from helpers import voters
from support.accounts import REPAIRED, unread


@pytest.mark.parametrize(
    ("tables", "metric", "words"),
    [
        ({"fixed": [{"name": "grid", **REPAIRED}]}, "unreliability", "the failure rates of grid"),
        ({"versions": voters(0, **REPAIRED)}, "mission_loss_probability", "the repair of a"),
        ({"versions": voters(0.1, mtbf=100)}, "service_unreliability", "the failure rates of a"),
        ({"versions": voters(0.1, **REPAIRED)}, "outage_rate", "per-run failure probabilities"),
        ({"versions": voters(0, spurious_rate=1e-3, **REPAIRED)}, "pfd_avg", "the spurious trips of a"),
        ({"hardware": [{"name": "u", "failure_rate": 1e-3}]}, "service_unreliability", "the failure rates of u"),
        (
            {"versions": voters(0, **REPAIRED), "fixed": [{"name": "voter", "reliability": 0.9}]},
            "mean_unavailability",
            "the wrong runs of voter",
        ),
        ({}, "total_cost", "per-run failure probabilities"),
    ],
)
def test_a_source_that_no_asked_metric_counts_is_unread_until_the_remedy_is_taken(tables, metric, words):
    keys = {"versions": voters(0.1), "horizon": 10, "run_period": 1, "minimize": metric, **tables}
    (entry,) = [entry for entry in unread(**keys) if entry["kind"] == "source"]
    assert words in entry["problem"]
    remedy = entry["remedy"].split()[3]
    assert [entry for entry in unread(**keys, subject_to=f"{remedy} <= 1") if entry["kind"] == "source"] == []
