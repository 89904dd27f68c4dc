"""Many samples in one batch give what each gives as a study of its own."""

import numpy as np
import pytest
from helpers import config, near, voters
from scoring import design_of, scored

import nvpopt
from nvpopt.analysis.uncertainty.sample_stacks import sampled
from nvpopt.analysis.uncertainty.sampling import Samples


def test_stacked_samples_have_the_figures_of_their_own_values():
    uniform = {"distribution": "uniform", "low": 0.1, "high": 0.3}
    scores = scored(
        versions=voters(0.2, 0.5),
        uncertain={"versions.a.failure_probability": uniform},
        minimize="unreliability",
        subject_to="unreliability <= 0.2",
        designs={"one": design_of("a"), "pair": design_of("a", "b", votes=1)},
    )
    samples = Samples(scores.problem.study, seed=0, count=8)
    figures = sampled(samples, scores.designs, [scores.problem.metrics.find("unreliability")], slice(2, 8))
    drawn = samples.values[2:, 0]
    assert list(figures.values[:, 0, 0]) == near(list(drawn))
    assert list(figures.values[:, 0, 1]) == near(list(drawn / 2))
    assert figures.meets.tolist() == [[chance <= 0.2, True] for chance in drawn]


@pytest.mark.parametrize("path", ["versions.a.rack", "rules.1.at_least"])
def test_a_rule_is_judged_in_each_sample_where_it_is_uncertain(path):
    scores = scored(
        versions=[{"name": name, "reliability": 0.9, "rack": rack} for rack, name in enumerate("abc", 2)],
        rules=[{"at_least": 3, "distinct": "rack"}],
        uncertain={path: {"distribution": "empirical", "samples": [2, 3] if "rack" in path else [3, 4]}},
        designs={"all": design_of("a", "b", "c")},
    )
    samples = Samples(scores.problem.study, seed=0, count=8)
    meets = sampled(samples, scores.designs, [scores.problem.metrics.find("total_cost")], slice(0, 8)).meets
    assert meets[:, 0].tolist() == (samples.values[:, 0] == samples.values.min()).tolist()


def test_samples_in_one_batch_equal_samples_one_by_one():
    laws = {"costs.downtime": {"distribution": "uniform", "low": 5, "high": 20}}
    study = nvpopt.load(config("flight-control"))
    laws |= {path: law.data() for path, law in study._core.spec.uncertain.items()}
    apart = laws | {"deadline": {"distribution": "constant", "value": study.value("deadline")}}
    laws |= {"versions.formal.cost": {"distribution": "constant", "value": study.value("versions.formal.cost")}}
    together, one_by_one = (
        nvpopt.uncertainty(study.replace({"uncertain": own}), "today", samples=12, jobs=1) for own in (laws, apart)
    )
    columns = ["mean", "low", "high", "probability_feasible"]
    np.testing.assert_allclose(together[columns], one_by_one[columns], rtol=1e-8)


def test_a_sample_whose_partial_test_finds_more_than_its_proof_test_is_refused():
    row = {"name": "a", "hidden_rate": 1e-3, "test_interval": 10, "partial_test_interval": 2}
    row |= {"test_coverage": 0.9, "partial_test_coverage": 0.5}
    law = {"distribution": "uniform", "low": 0.5, "high": 0.9}
    uncertain = {"versions.a.test_coverage": law, "versions.a.partial_test_coverage": law}
    scores = scored(versions=[row], horizon=50, uncertain=uncertain, designs={"one": design_of("a")})
    samples = Samples(scores.problem.study, seed=0, count=2)
    samples.values[:] = [[0.9, 0.5], [0.6, 0.7]]
    with pytest.raises(nvpopt.InputError, match="above its test_coverage"):
        sampled(samples, scores.designs, [scores.problem.metrics.find("pfd_avg")], slice(0, 2))
