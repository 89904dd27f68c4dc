import json
from pathlib import Path

import pytest
from support.accounts import solved
from table_files import csv_file, unread


def test_an_unread_column_is_named_before_the_proof_and_in_the_json_and_the_report(cli):
    first = " ".join(solved(cli, "--out", "out", "--nines", 0).stdout.split("\n\n")[0].split())
    assert first.index("'Stock'") < first.index("ignore: [Stock]") < first.index("proved")
    (entry,) = json.loads(Path("out/result.json").read_text("utf-8"))["unread"]
    assert (entry["kind"], entry["place"], entry["subject"]) == ("column", "parts.csv:1", "Stock")
    report = Path("out/report.html").read_text("utf-8")
    assert report.index("ignore: [Stock]") < report.index("This is proved")


@pytest.mark.parametrize(
    ("header", "cells", "is_unread"),
    [
        ("CCF group ID", ("G", "G"), True),
        ("MTBF unit", ("years", "h"), True),
        ("Currency", ("EUR", "JPY"), True),
        ("Failover", ("about 90 s", "a good 2 min"), True),
        ("PTC", ("ca. 90%", "ca. 70%"), True),
        ("Currency", ("EUR", "EUR"), False),
        ("Size", ("S", "D"), False),
        ("Remark", ("has 2 ports", "for 24 V"), False),
    ],
)
def test_a_column_of_text_is_unread_if_it_would_change_a_figure(header, cells, is_unread):
    parts = csv_file(f"name,cost,mtbf,{header}", f"a,1,5,{cells[0]}", f"b,2,6,{cells[1]}")
    assert unread(parts) == [("column", 1, header)] * is_unread
