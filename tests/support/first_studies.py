"""The study that `init` writes for a file."""

from pathlib import Path

import nvpopt


def first_study(cli, text, name="parts.csv"):
    Path(name).write_text(text, encoding="utf-8")
    cli("init", name, "out")
    return nvpopt.load("out/study.yaml")
