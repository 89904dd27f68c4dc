"""The one list of the sources of failure."""

from helpers import batch_of

from nvpopt.models.sources import causes_in, run_sources, stated_anywhere
from nvpopt.models.variants import without

ROW = {"name": "a", "hazard_rate": 0.01, "repair_rate": 1, "hidden_rate": 0.001, "test_interval": 5}
EVERYTHING = {
    "versions": [ROW | {"failure_probability": 0.01, "common_cause": 0.1}],
    "hardware": [{"name": "u", "availability": 0.99, "transient_probability": 0.001}],
    "fixed": [{"name": "power", "availability": 0.999}],
    "related_faults": {"voter": 1e-5},
    "horizon": 10,
}
DESIGN = {"versions": {"a": 2}, "hardware": {"u": 1}, "votes": 1}


def test_what_a_study_states():
    system = batch_of(DESIGN, **EVERYTHING).system
    assert stated_anywhere(system) == {"independent", "hazard", "units", "lanes", "voter", "common_cause", "fixed"}
    assert run_sources(system) == {"wrong runs", "transients", "related faults"}


def test_each_cause_adds_to_the_figure_and_nothing_fails_without_them():
    batch = batch_of(DESIGN, **EVERYTHING)
    causes = causes_in(batch.system)
    assert len(causes) == 8

    without_any = batch.scorer
    for cause in causes:
        spared = without(batch.scorer, cause).batch(batch.designs)
        assert spared.metric("service_unreliability") < batch.metric("service_unreliability"), cause.name
        without_any = without(without_any, cause)
    assert without_any.batch(batch.designs).metric("service_unreliability") == 0
