"""The voter on recorded answers, against a count of each item by hand."""

from collections import Counter

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from nvpopt.evaluators.plurality import RIGHT, SILENT, AnswerRecord, Votes

seeds = st.integers(0, 2**32)
PATTERNS = 70
"""More than one word holds."""


def verdict(answers, m):
    leaders = Counter(answer for answer in answers if answer != SILENT).most_common(2) + [(SILENT, 0)] * 2
    (answer, votes), (_, rival_votes), *_ = leaders
    return answer if votes >= m and votes > rival_votes else SILENT


@given(seeds, st.integers(1, 6), st.data())
def test_the_voter_gives_the_answer_that_alone_has_the_most_votes(seed, n, data):
    rng, m = np.random.default_rng(seed), data.draw(st.integers(1, n))
    answers, counts = rng.integers(0, 4, (PATTERNS, n)), rng.integers(1, 9, PATTERNS)
    verdicts = np.array([verdict(row, m) for row in answers.tolist()])

    record = AnswerRecord(answers, counts)
    votes = Votes(record, n, m, np.arange(n)[:, None])
    assert record.count(votes.right()) == counts[verdicts == RIGHT].sum()
    assert record.count(votes.wrong()) == counts[verdicts > SILENT].sum()
