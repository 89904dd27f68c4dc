"""Text for a stream that cannot carry every character."""

from types import SimpleNamespace

import pytest

from nvpopt.report.formatting.encoding import writable


@pytest.mark.parametrize(
    ("encoding", "text"),
    [("utf-8", "2×λ ≤ 5 € 日"), ("cp1252", "2×lambda <= 5 € \\u65e5"), ("ascii", "2xlambda <= 5 EUR \\u65e5")],
)
def test_what_a_stream_lacks_is_spelled_out(encoding, text):
    assert writable("2×λ ≤ 5 € 日", SimpleNamespace(encoding=encoding)) == text
