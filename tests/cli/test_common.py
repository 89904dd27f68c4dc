import json
import subprocess
import sys

import pytest
from helpers import config

XIE = config("xie-2014")


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_the_exit_codes_tell_the_endings_apart(cli):
    impossible = ["--set", "subject_to.min_availability=0.9999999"]
    assert "min_availability" in cli("solve", XIE, *impossible, code=3).stdout
    assert strict(cli("solve", XIE, *impossible, "--solver", "genetic", "--json", code=4).stdout)["status"] == "unknown"
    assert "no design meets" in cli("sensitivity", XIE, *impossible, code=3).stderr
    missing = cli("solve", "absent.yaml", code=2)
    assert (missing.stdout, missing.stderr) == ("", "absent.yaml: no such file. Check the path.\n")


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "nvpopt", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "breakeven" in result.stdout
    assert not {"numpy", "pydantic", "pandas"} & {
        line.rpartition("|")[2].strip() for line in result.stderr.splitlines()
    }


def test_a_command_without_its_study_says_so(cli):
    assert "Missing argument" in cli("solve", code=2).stderr
