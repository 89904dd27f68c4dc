"""SCRAM as a second opinion on fault trees."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest


def report_of_scram(tree, *options):
    """At the mission time that an exported tree names."""
    for time in re.findall(r"--mission-time (\S+)\. ?", tree.replace("</", " ")):
        options += ("--mission-time", time)
    if not shutil.which("scram"):
        (pytest.fail if os.environ.get("NVPOPT_REQUIRE_SCRAM") else pytest.skip)("SCRAM is not installed")
    Path("tree.xml").write_text(tree)
    done = subprocess.run(
        ["scram", "--bdd", "--probability", "true", *options, "tree.xml"], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def by_scram(tree, *options):
    (found,) = re.findall(r'<sum-of-products [^>]*probability="([^"]+)"', report_of_scram(tree, *options))
    return float(found)
