"""The manual, the scripts and the wheel do what they say."""

import contextlib
import io
import json
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from helpers import ROOT
from jsonschema import Draft202012Validator
from ruamel.yaml import YAML

import nvpopt
from nvpopt.study import limits

PAGES = {
    str(path.relative_to(ROOT)): path.read_text("utf-8") for path in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]
}
BLOCK = re.compile(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)


def words(text):
    return " ".join(text.split())


@pytest.mark.parametrize("page", sorted(page for page, text in PAGES.items() if "```text" in text))
def test_a_page_runs_and_prints_what_it_quotes(cli, page):
    output, names = "", {}
    for kind, file, text in BLOCK.findall(PAGES[page]):
        if file:
            Path(file).write_text(text, encoding="utf-8")
        elif kind == "sh":  # A block that needs other machines is marked "shell", and is not run.
            for line in re.findall(r"^nvpopt (.*)", text, re.MULTILINE):
                output = cli(*shlex.split(line, comments=True)).stdout
        elif kind == "python":
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                exec(text, names)
            assert f"{text}```\n\n```text\n{printed.getvalue()}```" in PAGES[page]
            output = printed.getvalue()
        elif kind == "text":
            assert [line for line in text.splitlines() if words(line) not in words(output)] == [], output


def test_the_generated_pages_are_current():
    for name, text in runpy.run_path(ROOT / "tools" / "reference.py")["pages"]().items():
        assert (ROOT / "docs" / name).read_text("utf-8") == text, "run make docs"


def test_the_json_schema_accepts_every_example_and_refuses_a_misspelling():
    validator = Draft202012Validator(json.loads((ROOT / "docs" / "study.schema.json").read_text("utf-8")))
    for path in ROOT.glob("configs/*/study.yaml"):
        validator.validate(YAML(typ="safe").load(path))
    assert not validator.is_valid({"horizen": 5})


def test_every_link_leads_somewhere():
    for page, text in PAGES.items():
        for file, anchor in re.findall(r"\]\(([^)#\s]*)#?([^)\s]*)\)", BLOCK.sub("", text)):
            target = ((ROOT / page).parent / file).read_text("utf-8", "replace") if file else text
            titles = [
                re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"(?m)^#+ (.*)", target)
            ]
            assert not anchor or anchor in titles, (page, file, anchor)


def test_the_manual_lists_the_public_api_and_the_limits():
    for module in (nvpopt, nvpopt.evaluators):
        assert [name for name in module.__all__ if not re.search(rf"`{name}\b", PAGES["docs/python.md"])] == []
        assert all(callable(getattr(module, name)) for name in module.__all__)
    for name in ("NESTING", "VALUES", "CATALOGUE_ROWS", "LOG_ROWS", "RANGE_LENGTH", "FAULTS", "MEMBERS", "COUNT"):
        assert f" {getattr(limits, name):,} " in PAGES["docs/limits.md"]


SCRIPTS = {
    "levitin_2007": "0.697152",
    "xie_2014": "645.319",
    "goseva_1995": "under P3: 23",
    "goseva_1997": "8224",
    "dugan_lyu_1993": "0.000188",
    "front_to_robust": "robust",
    "iec_61508": "2oo3",
}


@pytest.mark.parametrize("script", SCRIPTS)
def test_a_script_prints_its_tables_and_draws_its_figures(script, monkeypatch, capsys):
    monkeypatch.syspath_prepend(ROOT / "problems")
    monkeypatch.setattr(sys, "argv", [script])
    runpy.run_path(str(ROOT / "problems" / f"{script}.py"))
    assert SCRIPTS[script] in capsys.readouterr().out
    assert script == "iec_61508" or list(Path("figures").glob("*.svg"))


def test_the_wheel_works_away_from_the_checkout():
    for name in ("nvpopt", "configs", "pyproject.toml", "README.md", "LICENSE"):
        Path("source").mkdir(exist_ok=True)
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, Path("source", name))
    build = "from setuptools import build_meta; build_meta.build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd="source", check=True, capture_output=True)
    with zipfile.ZipFile(next(Path().glob("*.whl"))) as wheel:
        wheel.extractall("site")
        held = set(wheel.namelist())
    assert {str(path.relative_to(ROOT)) for path in ROOT.glob("nvpopt/**/*.py")} <= held
    assert {name.split("/")[0] for name in held if "dist-info" not in name} == {"nvpopt"}
    for command in ("init xie-2014 study", "solve study/study.yaml --out out"):
        subprocess.run(
            [sys.executable, "-m", "nvpopt", *command.split()], env=os.environ | {"PYTHONPATH": "site"}, check=True
        )
    assert "3,949.30" in Path("out/report.html").read_text("utf-8")
    assert "nvpopt/configs/flight-control/versions.csv" in held
