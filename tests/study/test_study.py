from pathlib import Path

import pytest
from helpers import config, example, near
from hypothesis import given, settings
from hypothesis import strategies as st
from support.damage import damaged
from support.study_file import STUDY, loaded

import nvpopt


def test_units_signs_and_spellings_are_read():
    study = loaded(STUDY)
    paths = ["horizon", 'versions."v1.2".hazard_rate', 'versions."v1.2".repair_rate', "versions.B.hazard_rate"]
    paths += ["subject_to.min_availability", "subject_to.downtime"]
    assert [*map(study.value, paths)] == near([120, 2e-7, 120, 1e-5, 0.999, 1 / 120])
    assert nvpopt.Problem(study).objectives == ["total_cost"]


def test_returned_designs_paste_into_a_study():
    study = example("modules")
    best = nvpopt.solve(study).designs[-1]
    again = nvpopt.evaluate(study.replace({"designs": {"pasted": best.design}})).loc["pasted"]
    assert dict(again[list(best.metrics)]) == near(best.metrics)


def uncommented(path):
    return "\n".join(filter(None, (line.partition("#")[0].rstrip() for line in path.read_text("utf-8").splitlines())))


READERS = {
    "study.yaml": (uncommented(config("goseva-1997")) + "\nrelated_faults: {all: 1e-9}", nvpopt.load),
    "versions.csv": (
        uncommented(config("flight-control").with_name("versions.csv")),
        lambda f: nvpopt.Study(versions=f),
    ),
    "outcomes.csv": ("test,A,B,count\nt1,pass,fail,3\nt2,pass,pass,10\n", lambda f: nvpopt.Study(outcomes=f)),
    "A.xml": (
        "<s><testcase name='a'><failure/></testcase><testcase name='b'/></s>",
        lambda f: nvpopt.Study(outcomes=f),
    ),
    "failures.csv": ("version,failure_time,repair_time\na,1,2\na,3,1\na,8,4\na,20,3\n", nvpopt.fit_failures),
    "counts.csv": ("failed,count\n0,900\n1,80\n2,6\n", nvpopt.fit_coincidences),
    "runs.csv": ("category,duration,result\na,1.5,pass\na,2,fail\nb,3,pass\nb,9,timeout\n", nvpopt.fit_profile),
}


@pytest.mark.parametrize("name", READERS)
@settings(max_examples=100)
@given(st.data())
def test_a_damaged_file_is_read_or_refused_by_name(name, data):
    text, reader = READERS[name]
    Path(name).write_bytes(damaged(data, text).encode("utf-8", "replace"))
    try:
        assert reader(name) is not None
    except nvpopt.InputError as error:
        assert name in str(error)
