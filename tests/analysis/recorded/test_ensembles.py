"""What each member adds, and the comparison with the best single version."""

import pytest
from helpers import near
from scipy import stats
from scoring import design_of, scored

from nvpopt.analysis.recorded.ensembles import add_ensembles, compared


@pytest.mark.parametrize(
    ("only_design", "only_version", "verdict"), [(1, 12, "better"), (12, 1, "worse"), (4, 7, "unclear")]
)
def test_the_comparison_is_mcnemars_exact_test(only_design, only_version, verdict):
    comparison = compared("observed_wrong", "a", only_design, only_version)
    expected = stats.binomtest(only_design, only_design + only_version).pvalue
    assert (comparison.verdict, comparison.p_value) == (verdict, near(expected))


def test_members_and_the_paired_test_are_those_of_counting(tmp_path):
    # a alone errs on the second item, and the vote errs on the last two.
    answers = ["truth,a,b,c", "x,x,x,x", "x,y,x,x", "x,x,y,y", "x,x,y,z"]
    (tmp_path / "answers.csv").write_text("\n".join(answers))
    outcomes = {"file": "answers.csv", "truth": "truth"}
    scores = scored(outcomes=outcomes, designs={"vote": design_of("a", "b", "c", votes=2)})
    add_ensembles(scores, 1)
    (ensemble,) = scores.extras[0].ensemble
    assert {member.version: member.alone for member in ensemble.members} == {"a": 0.75, "b": 0.5, "c": 0.5}
    assert [member.without["observed_unreliability"] for member in ensemble.members] == [0.5, 0.75, 0.75]
    counts = [(test.metric, test.version, test.only_design, test.only_version) for test in ensemble.against_single]
    assert counts == [("observed_unreliability", "a", 2, 1), ("observed_wrong", "a", 1, 1)]
