"""A clean catalogue, to hold other forms of it against."""

from pathlib import Path

import nvpopt

CLEAN = "name,cost,reliability,max_count\nMüller,1250.5,0.999,1\nB,80,0.99999,10\n"
ROWS = [("Müller", 1250.5, "0.999", 1), ("B", 80, "0.99999", 10)]


def rows_of(source):
    rows = nvpopt.Study(versions=source).value("versions")
    return [(row.name, row.cost, str(row.reliability.normalize()), row.max_count) for row in rows]


def written(text):
    Path("versions.csv").write_text(text, encoding="utf-8")
    return "versions.csv"
