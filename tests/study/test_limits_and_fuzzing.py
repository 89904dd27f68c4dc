"""Whatever the input, the answer is a study or an InputError."""

import zipfile
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

import pytest
from helpers import config, error_of, example, near
from hypothesis import given, settings
from hypothesis import strategies as st

import nvpopt
from nvpopt.analysis.parametric import ranges
from nvpopt.study import limits, values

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


SCRAPS = [
    *",;\t\n\r\"'[]{}:-.%&*#=<>/ \0",
    "..",
    "1e400",
    "-1",
    "0",
    "nan",
    "null",
    "true",
    "ms",
    "é",
    "\ufeff",
    "²",
    "9" * 30,
]
scraps = st.lists(st.sampled_from(SCRAPS) | st.text(max_size=2), max_size=3).map("".join)


def damaged(data, text):
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(text)))
        text = text[:start] + data.draw(scraps) + text[start + data.draw(st.integers(0, 6)) :]
    return text


def uncommented(path):
    return "\n".join(filter(None, (line.partition("#")[0].rstrip() for line in path.read_text("utf-8").splitlines())))


READERS = {
    "study.yaml": (uncommented(config("goseva-1997")) + "\nrelated_faults: {all: 1e-9}", nvpopt.load),
    "versions.csv": (
        uncommented(config("flight-control").with_name("versions.csv")),
        lambda f: nvpopt.Study(versions=f),
    ),
    "outcomes.csv": ("test,A,B,count\nt1,pass,fail,3\nt2,pass,pass,10\n", lambda f: nvpopt.Study(outcomes=f)),
    "A.xml": (
        "<s><testcase name='a'><failure/></testcase><testcase name='b'/></s>",
        lambda f: nvpopt.Study(outcomes=f),
    ),
    "failures.csv": ("version,failure_time,repair_time\na,1,2\na,3,1\na,8,4\na,20,3\n", nvpopt.fit_failures),
    "counts.csv": ("failed,count\n0,900\n1,80\n2,6\n", nvpopt.fit_coincidences),
    "runs.csv": ("category,duration,result\na,1.5,pass\na,2,fail\nb,3,pass\nb,9,timeout\n", nvpopt.fit_profile),
}


@pytest.mark.parametrize("name", READERS)
@settings(max_examples=100)
@given(st.data())
def test_a_damaged_file_is_read_or_refused_by_name(name, data):
    text, reader = READERS[name]
    Path(name).write_bytes(damaged(data, text).encode("utf-8", "replace"))
    try:
        assert reader(name) is not None
    except nvpopt.InputError as error:
        assert name in str(error)


@settings(max_examples=200)
@given(st.data(), st.sampled_from(["versions.A.cost", "subject_to.min_availability", "choose.votes", "designs.A"]))
def test_a_damaged_path_or_range_is_read_or_refused(data, path):
    study = example("xie-2014")
    with suppress(nvpopt.InputError):
        assert nvpopt.Problem(study.replace({damaged(data, path): data.draw(scraps)})).size > 0
    with suppress(nvpopt.InputError):
        assert ranges.axis(study._core, "horizon", damaged(data, "1..9:5:log,3"))


@given(st.floats(1e-290, 1e290), st.sampled_from(["{!r}", "{:.17E}", " {:+.17g} "]))
def test_any_number_reads_back_in_any_unit(number, form):
    text = form.format(number)
    assert float(values.number(text)) == number
    assert float(values.number(text + " min", "time", "h") * 60) == near(number, 1e-15)
    assert values.number(text + "%") == Decimal(text).scaleb(-2)
