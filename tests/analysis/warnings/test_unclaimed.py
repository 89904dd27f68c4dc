import json
from pathlib import Path

from support.accounts import solved


def test_an_unread_column_is_named_before_the_proof_and_in_the_json_and_the_report(cli):
    first = " ".join(solved(cli, "--out", "out", "--nines", 0).stdout.split("\n\n")[0].split())
    assert first.index("'Stock'") < first.index("ignore: [Stock]") < first.index("proved")
    (entry,) = json.loads(Path("out/result.json").read_text("utf-8"))["unread"]
    assert (entry["kind"], entry["place"], entry["subject"]) == ("column", "parts.csv:1", "Stock")
    report = Path("out/report.html").read_text("utf-8")
    assert report.index("ignore: [Stock]") < report.index("This is proved")
