from studies import large_study
from support.stops import stop_at

import nvpopt
from nvpopt.clock import Stopped


def test_auto_goes_on_with_the_heuristic_when_the_proof_runs_out_of_time(monkeypatch):
    stop_at(monkeypatch, 0, Stopped)
    result = nvpopt.solve(large_study(), evaluations=5000, jobs=1)
    assert result.status == "feasible"
    assert "genetic went on" in result.to_dict()["why_solver"]
