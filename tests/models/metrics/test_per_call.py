"""What a request spends, counted by hand."""

from helpers import figures, near
from recorded_files import write


def test_the_dearest_version_is_called_only_where_the_others_differ():
    answers = write("answers.csv", "label,A,B,C\nx,x,x,x\nx,x,y,y\nx,y,x,y\nx,x,x,y\nx,x,y,x\n")
    rows = [
        {"name": name, "fee": fee, "tokens": tokens}
        for name, fee, tokens in [("A", 100, 1), ("B", 1, 20), ("C", 10, 30)]
    ]
    keys = {"versions": rows, "outcomes": {"file": answers, "truth": "label"}, "per_call": ["fee", "tokens"]}
    found = figures({"versions": dict.fromkeys("ABC", 1)}, **keys)
    assert [found.fee_per_request, found.tokens_per_request] == near([11 + 100 * 3 / 5, 50 + 1 * 3 / 5])
