"""The sections on designs that were judged on recorded tests: their members, and their held-out figures."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ....answers.records import Comparison, DesignEntry, Ensemble, HeldOut
from ....study.errors import listed
from ...formatting.blocks import Block, Figure, Page, Section, Table, Text
from ...formatting.numbers import NOTHING, Legend, interval, number, percent
from ...formatting.titles import title

_CLAIMS = {
    ("observed_unreliability", "better"): "is right more often than",
    ("observed_unreliability", "worse"): "is right less often than",
    ("observed_unreliability", "unclear"): "is not shown to be right more or less often than",
    ("observed_wrong", "better"): "gives fewer wrong answers than",
    ("observed_wrong", "worse"): "gives more wrong answers than",
    ("observed_wrong", "unclear"): "is not shown to give more or fewer wrong answers than",
}
_MOST_DESIGNS = 3


def _p_value(test: Comparison) -> str:
    return "p < 1e-6" if test.p_value < 1e-6 else f"p = {number(test.p_value, 2, complement=1)}"


def _against_single(tests: Sequence[Comparison]) -> str:
    if not any(test.only_design or test.only_version for test in tests):
        return f"It does just as well as the best single version, {tests[0].version}."
    first, *others = (f"{_CLAIMS[test.metric, test.verdict]} {{}} ({_p_value(test)})" for test in tests)
    claims = [first.replace("{}", f"the best single version, {tests[0].version}")]
    return f"It {', and '.join([*claims, *(each.replace('{}', 'that') for each in others)])}."


def held_out_words(found: Sequence[HeldOut]) -> Iterator[str]:
    """What to expect beyond the recorded tests."""
    for each in found:
        who, missed = each.module or "it", f", which MISSES {listed(each.misses)}." if each.misses else "."
        if "observed_wrong" in (shares := each.metrics or {}):
            yield (
                f"On held-out items {who} is right on {percent(1 - each.estimate)} (95% interval: "
                f"{percent(1 - each.high)} to {percent(1 - each.low)}), wrong on {percent(shares['observed_wrong'])} "
                f"and undecided on {percent(shares['observed_undecided'])}{missed}"
            )
        else:
            ends = interval([each.low, each.high], 2)
            yield f"On held-out tests {who} fails with {number(each.estimate, 3)} (95% interval: {ends}){missed}"
        if each.against_single:
            yield _against_single(each.against_single)


def held_out_figure(entry: DesignEntry, label: str, legend: Legend) -> str | None:
    module, _, name = label.rpartition(".")
    found = next((each.metrics for each in entry.held_out or () if each.module == (module or None)), None)
    return legend.show(label, found[name]) if found and name in found else None


def single_verdict(entry: DesignEntry) -> str:
    """In a word: whether a design is right more often than the best single version."""
    words = {"better": "yes", "worse": "no, worse", "unclear": "not shown"}
    return ", ".join(words[each.against_single[0].verdict] for each in entry.held_out or () if each.against_single)


def held_out_sections(entry: DesignEntry, found: Sequence[HeldOut], legend: Legend) -> Page:
    if not found:
        return
    rows = []
    for each in found:
        for name, value in (each.metrics or {"observed_unreliability": each.estimate}).items():
            label = name if name in entry.metrics else f"{each.module}.{name}"
            if name != "observed_reliability" and label in entry.metrics:
                shown = legend.show(label, value) if value else "none seen"
                rows.append([title(label), legend.figure(label, entry.metrics), shown])
    text = (
        f"The choice was made again {found[0].folds} times, each without a shuffled part of the tests, and judged on "
        "that part. Expect the held-out figures. The comparison with the best single version is McNemar's exact test "
        "on those parts."
    )
    yield Section("Held out", [Table(["Metric", ">On all tests", ">Held out"], rows), Text(text)])


def _members(entry: DesignEntry, found: Ensemble, legend: Legend) -> Iterator[Block]:
    prefix = f"{found.module}." * bool(found.module)
    spent = [name for name in found.members[0].without or () if name.endswith("_per_request")][:1]
    rows = []
    for member in found.members:
        adds = {name: entry.metrics[prefix + name] - (own or 0.0) for name, own in (member.without or {}).items()}
        shares = [-adds["observed_unreliability"] + 0.0, adds["observed_wrong"]] if adds else [None, None]
        rows.append(
            [
                member.version,
                percent(member.alone),
                *(NOTHING if share is None else f"{100 * share:+.2f}" for share in shares),
                *(legend.show(name, adds[name], sign="+") for name in spent),
                *([percent(member.called)] if spent else []),
            ]
        )
    if not entry.held_out:
        yield Text(
            f"'{entry.name}'{f', module {found.module}' * bool(prefix)}: {_against_single(found.against_single)}"
        )
    header = ["Member", ">Right alone", ">Adds right", ">Adds wrong"]
    yield Table(
        header + [f">Adds {name.removesuffix('_per_request')}" for name in spent] + [">Called on"] * len(spent), rows
    )


def ensemble_sections(entries: Sequence[DesignEntry], legend: Legend) -> Page:
    blocks = [
        block for e in entries[:_MOST_DESIGNS] for each in e.ensemble or () for block in _members(e, each, legend)
    ]
    if blocks:
        note = (
            "What a member adds is the figure with it less that without it. Right and wrong are in percentage points."
        )
        yield Section("What each member adds", [*blocks, Text(note)])


def errors_section() -> Section:
    return Section("Which versions err together", [Figure("cofailures"), Figure("same_wrong")], in_terminal=False)
