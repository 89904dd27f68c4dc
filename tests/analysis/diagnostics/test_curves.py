"""The curves behind a design's metrics, against closed forms."""

import numpy as np
from helpers import near, voters
from scoring import design_of, scored

from nvpopt.analysis.diagnostics.curves import curves_of

TIMES = np.array([0.5, 2.0, 9.0])


def curves(**keys):
    scores = scored(**keys)
    return {curve["curve"]: curve for curve in curves_of(scores.problem, scores.designs, scores.names, TIMES)}


def test_a_repaired_version_has_the_curves_of_a_two_state_chain():
    rows = voters(0.1, hazard_rate=0.2, repair_rate=0.6)
    drawn = curves(versions=rows, horizon=10, designs={"x": design_of("a")})
    down = 0.25 * -np.expm1(-0.8 * TIMES)
    assert list(drawn["availability"]["complement"]) == near(list(down), 1e-6)
    assert list(drawn["service"]["value"]) == near(list(0.9 * (1 - down)), 1e-6)


def test_a_wrong_run_never_gets_its_answer():
    keys = {"versions": voters(0.1, complexity=6), "hardware": [{"name": "u", "speed": 2}]}
    drawn = curves(**keys, designs={"x": design_of("a", hardware={"u": 1})})
    assert list(drawn["execution_time"]["complement"]) == near([1, 1, 0.1])
