"""Text for a stream that cannot carry every character."""

import os
import subprocess
from types import SimpleNamespace

import pytest
from helpers import COMMAND, config

from nvpopt.report.formatting.encoding import writable


@pytest.mark.parametrize(
    ("encoding", "text"),
    [("utf-8", "2×λ ≤ 5 € 日"), ("cp1252", "2×lambda <= 5 € \\u65e5"), ("ascii", "2xlambda <= 5 EUR \\u65e5")],
)
def test_what_a_stream_lacks_is_spelled_out(encoding, text):
    assert writable("2×λ ≤ 5 € 日", SimpleNamespace(encoding=encoding)) == text


def test_a_pipe_in_windows_1252_keeps_the_meaning_of_a_limit():
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    text = subprocess.check_output([*COMMAND, "solve", config("xie-2014")], env=environment).decode("cp1252")
    assert "Worst availability >= 0.9" in text
    assert "?" not in text
