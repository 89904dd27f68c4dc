import json

from support.study_file import loaded


def test_json_with_tabs_is_a_study():
    assert loaded(json.dumps({"versions": [{"name": "a", "cost": 1e-5}]}, indent="\t")).value("versions.a.cost") == 1e-5
