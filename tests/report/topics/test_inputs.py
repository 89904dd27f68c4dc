import re
from pathlib import Path

from helpers import config

import nvpopt


def test_inputs_are_shown_as_they_were_written(cli):
    cli("evaluate", config("flight-control"), "--out", "out")
    text = re.sub(r"<[^>]*>", "", Path("out/report.html").read_text("utf-8").partition("<script")[0])
    assert all(each in text for each in ("15 ms", "1 y", "2.0e-4 /h", "820 kEUR", f"version {nvpopt.__version__}"))
    assert "4.1666" not in text and re.search(r"Computed on \d{4}-\d\d-\d\d", text)
