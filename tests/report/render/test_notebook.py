"""What a notebook shows."""

import inspect
import pickle

from helpers import voters, with_costs

import nvpopt
from nvpopt.study.schema.spec import StudyFile

ROWS = with_costs(voters(0.1, 0.02, 0.01), 1, 2, 4)


def test_a_notebook_shows_studies_results_and_designs():
    study = nvpopt.Study(name="<b>", versions=ROWS, subject_to="unreliability <= 0.004")
    result = nvpopt.solve(study)
    assert repr(result) == "<Result optimal: 2-of-3: a, b, c, with total_cost 7>"
    assert "no design meets unreliability <= 1e-0" in repr(
        nvpopt.solve(study.replace({"subject_to.unreliability": "1e-9"}))
    )
    assert "&lt;b&gt;" in study._repr_html_() and "<b>" not in study._repr_html_()
    assert "Proved optimal" in result._repr_html_() and "0.00316" in result.best._repr_html_()
    assert str(pickle.loads(pickle.dumps(result.best))) == "2-of-3: a, b, c"
    assert list(inspect.signature(nvpopt.Study).parameters) == [*StudyFile.model_fields, "keys"]
