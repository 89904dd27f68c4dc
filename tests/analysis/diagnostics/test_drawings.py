"""What a report draws beyond the records."""

import numpy as np
from helpers import voters
from scoring import design_of, scored

from nvpopt.analysis.diagnostics.drawings import _thinned, drawings


def test_thinning_keeps_both_ends_and_a_lone_peak():
    values = np.zeros(10_000)
    values[4321] = 1
    kept = _thinned(values)
    assert {0, 4321, 9999} <= set(kept) and len(kept) < 1000


def test_the_diagram_gets_only_the_rows_that_are_tied_to_others():
    free, tied = voters(0.1, 0.2)
    scores = scored(
        versions=[free, tied | {"depends_on": ["rack"], "common_cause": 0.25}],
        fixed=[{"name": "rack", "availability": 0.9}, {"name": "line", "availability": 0.9}],
        designs={"x": design_of("a", "b")},
    )
    ties = drawings(scores.problem, scores.designs, scores.names)["ties"]
    assert ties["in_series"] == ["line"]
    assert ties["rows"][""]["versions"] == {"b": {"common_cause": 0.25, "depends_on": ["rack"]}}
