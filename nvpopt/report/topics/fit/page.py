"""The pages of `fit`."""

from __future__ import annotations

from collections.abc import Iterable

from ....answers.commands import CoincidencesFit, Fit
from ....answers.records import Data
from ...formatting.blocks import Block, Chart, Code, Figure, Lead, Page, Section, Table, Text
from ...formatting.numbers import Legend, interval, number, plural
from ...formatting.plain_files import yaml_text

_HEADER = ["Parameter", ">Estimate", ">95% interval"]
_GROWTH = ("initial_hazard_rate", "hazard_rate", "hazard_factor", "repair_rate", "repair_factor", "faults")


def _estimates(fit: Data, names: Iterable[str], prefix: str = "") -> list[list[str]]:
    return [
        [prefix + name, number(fit[name], 5), interval(fit.get(f"{name}_interval"))]
        for name in names
        if fit.get(name) is not None
    ]


def _check(what: str, check: Data | None) -> list[Block]:
    if not check:
        return []
    return [Text(f"Check of the {what}: Kolmogorov distance {check['distance']:.3f}, p = {check['p_value']:.2g}.")]


def _export(answer: Fit) -> Page:
    if answer.study.get("versions") != []:
        yield Section("For a study", [Code(yaml_text({key: value for key, value in answer.study.items() if value}))])


def failures_page(answer: Fit, legend: Legend) -> Page:
    fitted = sum(fit["hazard_rate"] is not None for fit in answer.fits)
    text = (
        f"Moranda's geometric model, fitted to {fitted} of {plural(len(answer.fits), 'version')} in {answer.source}. "
    )
    yield Section("", [Lead(text + "The rates are those of the software as it is now, after the logged repairs.")])
    for fit in answer.fits:
        rows = _estimates(fit, _GROWTH)
        if found := fit.get("jelinski_moranda"):
            rows.append(["faults, by Jelinski and Moranda", number(found["faults"], 3), interval(found["interval"], 3)])
        blocks: list[Block] = [Table(_HEADER, rows)] * bool(rows)
        if "aic_if_constant" in fit:
            blocks.append(Text(f"AIC {fit['aic']:.2f}, against {fit['aic_if_constant']:.2f} for a constant hazard."))
        blocks += [*_check("failures", fit.get("check")), *_check("repairs", fit.get("repair_check"))]
        size = f": {plural(fit['failures'], 'failure')} in a time of {number(fit['time'])}" if "time" in fit else ""
        yield Section(
            fit["version"] + size, [*blocks, *map(Text, fit["statements"]), Figure(Chart.GROWTH, fit["version"])]
        )
    yield from _export(answer)


def coincidences_page(answer: CoincidencesFit, legend: Legend) -> Page:
    fit, *paper = answer.fits
    text = f"Faults of {answer.versions} versions on {answer.tests:,} tests, from {answer.source}."
    if (test := answer.independence) and test["z"] is not None:
        verdict = "They do not fail independently" if test["p_value"] < 0.01 else "Independence is not rejected"
        text += (
            f" {verdict}: two or more fail on {plural(test['observed'], 'test')}, where independence predicts "
            f"{test['expected']:.2f} (Knight and Leveson's z = {test['z']:.2f})."
        )
    rows = [
        [*row, *(number(each[row[0]], 5) for each in paper)] for row in _estimates(fit, ("independent", "pair", "all"))
    ]
    header = ["Fault", ">Maximum likelihood", ">95% interval", *[">Dugan and Lyu"] * len(paper)]
    yield Section("", [Lead(text), Table(header, rows), *map(Text, fit["statements"])])
    counts = enumerate(zip(answer.counts, answer.expected_counts, strict=True))
    rows = [[str(j), f"{seen:,}", number(meant, 5)] for j, (seen, meant) in counts if seen or meant > 0.05]
    check = fit["check"]
    text = "The model has as many parameters as the counts allow, so its fit cannot be tested."
    if check["p_value"] is not None:
        text = f"χ² = {number(check['chi_square'], 4)} on {plural(check['freedom'], 'degree')} of freedom, "
        text += f"p = {check['p_value']:.2g}." if check["p_value"] > 1e-99 else "p < 1e-99."
    yield Section(
        "Check", [Table([">Versions failed", ">Tests", ">Fitted"], rows), Text(text), Figure(Chart.COINCIDENCES)]
    )
    if pairs := [pair for pair in (answer.correlations or ()) if pair["together"]][:10]:
        rows = [
            [" and ".join(p["versions"]), f"{p['together']:,}", number(p["expected"], 3), number(p["correlation"], 3)]
            for p in pairs
        ]
        table = Table(["Versions", ">Failed together", ">If independent", ">Correlation"], rows)
        yield Section("The most correlated pairs", [table, Figure(Chart.COFAILURES)])
    yield from _export(answer)


def profile_page(answer: Fit, legend: Legend) -> Page:
    runs = sum(fit["runs"] for fit in answer.fits)
    yield Section("", [Lead(f"The operational profile of {plural(runs, 'run')} in {answer.source}.")])
    for fit in answer.fits:
        law = fit["run_time"]
        names = [key for key in law if key != "distribution" and not key.endswith("interval")]
        rows = _estimates(fit, ("probability", "failure_rate")) + _estimates(
            law, names, f"{law['distribution']} run time: "
        )
        blocks: list[Block] = [Table(_HEADER, rows), *_check("run times", fit.get("check"))]
        if len(fit.get("aic", ())) > 1:
            blocks.append(Text(f"AIC: {', '.join(f'{name} {aic:.1f}' for name, aic in fit['aic'].items())}."))
        title = f"{fit['category']}: {plural(fit['runs'], 'run')}, {fit['failed']:,} failed, {fit['cut_off']:,} cut off"
        yield Section(title, [*blocks, *map(Text, fit["statements"]), Figure(Chart.DURATIONS, fit["category"])])
    yield from _export(answer)
