"""How much of a figure would go if one source, or one part, never failed."""

from helpers import near, voters
from scoring import design_of, scored

from nvpopt.analysis.diagnostics.causes import add_causes


def test_the_shares_of_a_parallel_pair_behind_a_voter():
    pair = design_of("a", "b", votes=1)
    scores = scored(versions=voters(0.1, 0.2), related_faults={"voter": 0.01}, designs={"pair": pair})
    add_causes(scores)
    causes, figure = scores.extras[0].causes["service_unreliability"], 1 - 0.99 * 0.98
    assert causes.sources == near({"wrong runs": 1 - 0.01 / figure, "related faults": 1 - 0.02 / figure})
    assert list(causes.sources) == ["wrong runs", "related faults"]
    assert causes.parts == near(dict.fromkeys("ab", 1 - 0.01 / figure))
