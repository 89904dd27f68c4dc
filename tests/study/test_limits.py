"""Input past a limit is refused at once."""

import zipfile
from pathlib import Path

import pytest
from helpers import error_of

import nvpopt
from nvpopt.study import limits

ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{i}: &a{i} [*a{i - 1}, *a{i - 1}]\n" for i in range(1, 40))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name: " + "[" * 5000 + "]" * 5000, "nested more than"),
        (ALIASES, "aliases expand"),
        ("versions: [{name: a}]\nchoose: {maintenance: 1..9999}", "more than 1,000 values"),
        ("versions: [{name: a}]\nchoose: {versions: 1..1e12}", "from 0 to 255"),
        ("versions: [{name: a, faults: 1e9}]", "from 0 to 2,000"),
        ("versions: [{name: a}]\ndesigns: {d: {versions: {a: 9999}}}", "255"),
        ("horizon: 1e999999", "outside the range"),
    ],
    ids=["nesting", "aliases", "range", "choice", "faults", "versions", "magnitude"],
)
def test_a_study_past_a_limit_is_refused(text, words):
    Path("study.yaml").write_text(text)
    assert words in error_of(nvpopt.load, "study.yaml")


def test_a_file_past_a_limit_is_refused():
    for name, size in {"study.yaml": limits.STUDY_BYTES, "A.xml": limits.UNPACKED_BYTES}.items():
        with Path(name).open("wb") as file:
            file.truncate(size + 1)
    Path("rows.csv").write_text("name\n" + "".join(f"v{i}\n" for i in range(limits.CATALOGUE_ROWS + 1)))
    with (
        zipfile.ZipFile("book.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("sheet", "w") as sheet,
    ):
        for _ in range(limits.UNPACKED_BYTES // 2**20 + 1):
            sheet.write(bytes(2**20))
    assert "the limit is 16 MB" in error_of(nvpopt.load, "study.yaml")
    assert "the limit is 256 MB" in error_of(nvpopt.Study, outcomes="A.xml")
    assert "more than 20,000 rows" in error_of(nvpopt.Study, versions="rows.csv")
    assert "unpacks to more than" in error_of(nvpopt.Study, versions="book.xlsx")
