import subprocess
import sys

import pandas as pd

import nvpopt


def with_a_missing_cost():
    versions = pd.DataFrame({"name": ["a", "b"], "cost": [10, None], "reliability": [0.99, 0.98]})
    return nvpopt.Study(versions=versions, minimize="total_cost", designs={"one": {"versions": {"b": 1}}})


def test_a_warning_is_logged_once_and_stays_with_every_table(caplog):
    study = with_a_missing_cost()
    result = nvpopt.solve(study)
    tables = [result.to_frame(), nvpopt.nines(result), nvpopt.evaluate(study), nvpopt.curves(study)]
    tables += [nvpopt.sweep(study, {"versions.a.cost": [1, 2]}), nvpopt.sensitivity(study)]
    assert all("study: cost is empty for b, so it is 0" in table.attrs["warnings"][0] for table in tables)
    assert [record.name for record in caplog.records if "cost is empty" in record.message] == ["nvpopt"]


def test_a_script_shows_warnings_with_no_setup():
    script = "import nvpopt; nvpopt.solve(nvpopt.Study(versions=[{'name': 'a', 'cost': 1}, {'name': 'b'}]))"
    assert (
        "cost is empty for b" in subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    )
