from support.whole_system import SERVER

import nvpopt


def test_a_metric_of_the_users_keeps_a_name_that_is_now_built_in():
    nvpopt.register(lambda batch: batch.votes * 7.0, nvpopt.Metric("outage_rate", "mine"))
    result = nvpopt.solve(nvpopt.Study(versions=[SERVER], horizon=10, minimize="outage_rate"))
    assert result.best.metrics["outage_rate"] == 7
    assert any("not the built-in metric" in text for text in result.warnings)
