import json
from contextlib import suppress
from pathlib import Path

from helpers import config, error_of, example, near
from hypothesis import given, settings
from hypothesis import strategies as st
from support.damage import damaged, scraps
from support.study_file import STUDY, loaded

import nvpopt
from nvpopt.analysis.parametric import ranges


def test_a_name_with_a_dot_is_said_to_need_quotes():
    assert "needs its quotes" in error_of(loaded, STUDY, {"versions.v1.2.cost": 1})


def test_settings_change_a_copy():
    study = example("modules")
    first = study.value("versions")[0]
    changed = study.replace({"versions.*.cost": 7, f"modules.{first.module}.versions.{first.name}.cost": 9})
    assert changed.value("versions.*.cost") == [9] + [7] * 8
    assert study.value("versions")[0].cost == first.cost != 9


def test_setting_one_share_of_the_profile_rescales_the_others():
    assert example("goseva-1995", {"profile.2.probability": 0.02}).value("profile.1.probability") == near(0.98)


def test_set_takes_another_file_and_a_new_requirement(cli):
    Path("other.csv").write_text("name,cost,reliability\nx,1,0.9\ny,2,0.99\n")
    Path("study.yaml").write_text("versions: [{name: a}]\n")
    result = cli(
        "solve", "study.yaml", "--set", "versions=other.csv", "--set", "subject_to.reliability=>=0.95", "--json"
    )
    assert json.loads(result.stdout)["designs"][0]["design"]["versions"] == {"y": 1}
    assert "has no row 'Z'" in cli("solve", config("xie-2014"), "--set", "versions.Z.cost=1", code=2).stderr


@settings(max_examples=200)
@given(st.data(), st.sampled_from(["versions.A.cost", "subject_to.min_availability", "choose.votes", "designs.A"]))
def test_a_damaged_path_or_range_is_read_or_refused(data, path):
    study = example("xie-2014")
    with suppress(nvpopt.InputError):
        assert nvpopt.Problem(study.replace({damaged(data, path): data.draw(scraps)})).size > 0
    with suppress(nvpopt.InputError):
        assert ranges.axis(study._core, "horizon", damaged(data, "1..9:5:log,3"))
