"""Many samples in one batch give what each gives as a study of its own."""

from helpers import near, voters
from scoring import design_of, scored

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
