"""Programs keep working, and files keep opening. The stored files stand for users' own: never write them again."""

import json
import shlex
import shutil
from pathlib import Path

import pytest
from helpers import near
from released import surface

import nvpopt

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "surface-1.0.0.json").read_text())
COMMANDS = json.loads((HERE / "format-1" / "commands.json").read_text())
"""For each stored folder, the command that wrote it."""


def test_every_released_name_takes_the_arguments_that_it_took():
    today = surface.signatures()
    for name, then in RELEASED["signatures"].items():
        now = today[name]
        if then is not None:
            positional = [each for each in then if each[1] == "POSITIONAL_OR_KEYWORD"]
            assert now[: len(positional)] == positional, name
            assert [each for each in then if each not in now] == [], name
            assert [each for each in now if each not in then and each[2] is None] == [], name
    assert set(RELEASED["metrics"]) <= set(nvpopt.metrics().index)


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_every_released_command_has_its_flags(cli, command):
    assert set(RELEASED["flags"][command]) <= set(surface.flags(cli(*command.split(), "--help").stdout))


def key_paths(data, prefix=""):
    if isinstance(data, list):
        return {path for item in data for path in key_paths(item, prefix)}
    items = data.items() if isinstance(data, dict) else ()
    return {path for key, item in items for path in {prefix + key, *key_paths(item, f"{prefix}{key}/")}}


@pytest.mark.parametrize("name", COMMANDS)
def test_a_stored_folder_opens_and_its_command_gives_the_same_keys_and_figures(cli, name):
    shutil.copytree(HERE / "format-1" / name, "old")
    cli("init", "logs-to-design", "logs")
    stored = json.loads(Path("old/result.json").read_text())
    cli("report", "old")
    assert f"nvpopt {stored['command']}" in Path("old/report.html").read_text(encoding="utf-8")

    code = 3 if stored.get("status") == "infeasible" else 0
    today = json.loads(cli(*shlex.split(COMMANDS[name]), "--json", code=code).stdout)
    assert key_paths(stored) - key_paths(today) == set()
    for then, now in zip(stored.get("designs", [])[:1], today.get("designs", []), strict=False):
        assert then["design"] == now["design"]
        assert {metric: now["metrics"][metric] for metric in then["metrics"]} == near(then["metrics"], 1e-6)
