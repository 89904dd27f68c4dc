"""A figure of exactly 0 or 1 is an ordinary one: no step from the search to the report warns of it."""

import json
from pathlib import Path

import pytest

COMMANDS = [
    ["solve"],
    ["evaluate"],
    ["sensitivity"],
    ["uncertainty", "--samples", 4],
    ["sweep", "--vary", "versions.a.cost=0,1"],
]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
@pytest.mark.parametrize("failure_probability", [0, 1])
def test_a_design_that_never_or_always_fails_is_reported_without_a_warning(cli, command, failure_probability):
    study = {
        "versions": [{"name": "a", "cost": 0, "failure_probability": failure_probability}],
        "minimize": "total_cost",
        "subject_to": "unreliability <= 1",
        "designs": {"alone": {"versions": {"a": 1}}},
        "uncertain": {"versions.a.cost": {"distribution": "uniform", "low": 0, "high": 1}},
    }
    Path("study.yaml").write_text(json.dumps(study))
    printed = cli(*command, "study.yaml", "--jobs", 1, "--out", "out")
    assert "Warning:" not in printed.stderr
    assert "unreliability" in Path("out/report.html").read_text(encoding="utf-8")
