import numpy as np
from helpers import voters
from studies.contract import search_for
from studies.tunings import PROOF_ALONE

import nvpopt


def test_every_design_is_scored_once(tuned):
    tuned(PROOF_ALONE)
    study = nvpopt.Study(
        versions=voters(*np.linspace(0.1, 0.2, 7), cost=1), choose={"votes": 1}, minimize="unreliability"
    )
    outcome = search_for(study, "exhaustive", keep=1000)
    assert len(np.unique(outcome.designs, axis=0)) == outcome.search.effort.examined == 2**7 - 1
