"""The sections on designs that were judged on recorded tests: their members, and their held-out figures."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ....answers.labels import NOT_RIGHT, RIGHT, UNDECIDED, WRONG, label_of
from ....answers.records import Comparison, Data, DesignEntry, Ensemble, HeldOut, Member
from ....models.metrics import per_call
from ....study.errors import listed
from ...formatting.blocks import Block, Chart, Figure, Page, Section, Table, Text
from ...formatting.numbers import NOTHING, Legend, interval, number, percent
from ...formatting.titles import title

_CLAIMS = {
    (NOT_RIGHT, "better"): "is right more often than",
    (NOT_RIGHT, "worse"): "is right less often than",
    (NOT_RIGHT, "unclear"): "is right neither significantly more nor less often than",
    (WRONG, "better"): "gives fewer wrong answers than",
    (WRONG, "worse"): "gives more wrong answers than",
    (WRONG, "unclear"): "gives neither significantly more nor fewer wrong answers than",
}
_MOST_DESIGNS = 3


def _p_value(test: Comparison) -> str:
    return "p < 1e-6" if test.p_value < 1e-6 else f"p = {number(test.p_value, 2, complement=1)}"


def _against_single(tests: Sequence[Comparison]) -> str:
    if not any(test.only_design or test.only_version for test in tests):
        return f"It does just as well as the best single version, {tests[0].version}."
    claims: list[str] = []
    for test in tests:
        rival = "that" if claims else f"the best single version, {test.version}"
        claims.append(f"{_CLAIMS[test.metric, test.verdict]} {rival} ({_p_value(test)})")
    return f"It {', and '.join(claims)}."


def held_out_words(estimates: Sequence[HeldOut]) -> Iterator[str]:
    """What to expect beyond the recorded tests."""
    for held_out in estimates:
        who = held_out.module or "it"
        missed = f", which MISSES {listed(held_out.misses)}." if held_out.misses else "."
        shares = held_out.metrics or {}
        if WRONG in shares:
            yield (
                f"On held-out items {who} is right on {percent(1 - held_out.estimate)} (95% interval: "
                f"{percent(1 - held_out.high)} to {percent(1 - held_out.low)}), wrong on {percent(shares[WRONG])} "
                f"and undecided on {percent(shares[UNDECIDED])}{missed}"
            )
        else:
            ends = interval([held_out.low, held_out.high], 2)
            yield f"On held-out tests {who} fails with {number(held_out.estimate, 3)} (95% interval: {ends}){missed}"
        if held_out.against_single:
            yield _against_single(held_out.against_single)


def saving_words(entry: DesignEntry, legend: Legend) -> Iterator[str]:
    """What requests cost, beside their price with the best single version."""
    for ensemble in entry.ensemble or ():
        single = ensemble.best_single or {}
        name = next(filter(legend.is_price_of_a_request, single), None)
        if name is None:
            continue
        price, single_price = entry.metrics.get(label_of(ensemble.module, name)), single[name]
        if price is None or not single_price or price == single_price:
            continue
        who = ensemble.module or "It"
        share = percent(abs(price / single_price - 1))
        verdict = f"saves {share} over" if price < single_price else f"costs {share} more than"
        yield (
            f"{who} {verdict} the best single version, {ensemble.against_single[0].version}, "
            f"at {legend.show(name, single_price)} requests."
        )


def held_out_figure(entry: DesignEntry, label: str, legend: Legend) -> str | None:
    module, _, name = label.rpartition(".")
    for held_out in entry.held_out or ():
        metrics = held_out.metrics or {}
        if held_out.module == (module or None) and name in metrics:
            return legend.show(label, metrics[name])
    return None


def single_verdict(entry: DesignEntry) -> str:
    """In a word: whether a design is right more often than the best single version."""
    words = {"better": "yes", "worse": "no, worse", "unclear": "not significant"}
    return ", ".join(
        words[held_out.against_single[0].verdict] for held_out in entry.held_out or () if held_out.against_single
    )


def held_out_sections(entry: DesignEntry, estimates: Sequence[HeldOut], legend: Legend) -> Page:
    if not estimates:
        return
    rows = []
    for held_out in estimates:
        for name, value in (held_out.metrics or {NOT_RIGHT: held_out.estimate}).items():
            label = name if name in entry.metrics else f"{held_out.module}.{name}"
            if name != RIGHT and label in entry.metrics:
                shown = legend.show(label, value) if value else "none seen"
                rows.append([title(label), legend.figure(label, entry.metrics), shown])
    folds = estimates[0].folds
    text = (
        f"The choice was made again {folds} times, each without a shuffled part of the tests, and judged on "
        "that part. Expect the held-out figures. The comparison with the best single version is McNemar's exact test "
        "on those parts."
    )
    yield Section("Held out", [Table(["Metric", ">On all tests", ">Held out"], rows), Text(text)], is_detail=True)


def _member_row(member: Member, with_it: Data, spending: str | None, legend: Legend) -> list[str]:
    """`with_it` has the module's metrics, by name."""
    row = [member.version, percent(member.alone)]
    if not member.without:  # It is the only member.
        return [*row, NOTHING, NOTHING]
    adds = {name: with_it[name] - (value or 0.0) for name, value in member.without.items()}
    row.append(f"{100 * (0.0 - adds[NOT_RIGHT]):+.2f}")
    row.append(f"{100 * adds[WRONG]:+.2f}")
    if spending:
        row += [legend.show(spending, adds[spending], sign="+"), percent(member.called)]
    return row


def _members(entry: DesignEntry, ensemble: Ensemble, legend: Legend) -> Iterator[Block]:
    if not entry.held_out:
        module = f", module {ensemble.module}" if ensemble.module else ""
        yield Text(f"'{entry.name}'{module}: {_against_single(ensemble.against_single)}")
    names = ensemble.members[0].without or {}
    with_all = {name: entry.metrics[label_of(ensemble.module, name)] for name in names}
    spending = next((name for name in names if name.endswith(per_call.SUFFIX)), None)
    header = ["Member", ">Right alone", ">Adds right", ">Adds wrong"]
    if spending:
        header += [f">Adds {spending.removesuffix(per_call.SUFFIX)}", ">Called on"]
    yield Table(header, [_member_row(member, with_all, spending, legend) for member in ensemble.members])


def ensemble_sections(entries: Sequence[DesignEntry], legend: Legend) -> Page:
    blocks: list[Block] = []
    for entry in entries[:_MOST_DESIGNS]:
        for ensemble in entry.ensemble or ():
            blocks += _members(entry, ensemble, legend)
    if blocks:
        note = (
            "What a member adds is the figure with it less that without it. Right and wrong are in percentage points."
        )
        yield Section("What each member adds", [*blocks, Text(note)], is_detail=True)


def errors_section() -> Section:
    return Section("Which versions err together", [Figure(Chart.COFAILURES), Figure(Chart.SAME_WRONG)], is_detail=True)
