"""The pages of `fit`."""

from __future__ import annotations

from collections.abc import Iterable

from ....answers.commands import CoincidencesFit, Fit
from ....answers.records import Data
from ...formatting.blocks import Block, Chart, Code, Figure, Lead, Page, Section, Table, Text
from ...formatting.numbers import Legend, interval, number, plural
from ...formatting.plain_files import yaml_text

_HEADER = ["Parameter", ">Estimate", ">95% interval"]
_MOST_PAIRS = 10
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


def _growth_section(fit: Data) -> Section:
    rows = _estimates(fit, _GROWTH)
    finite = fit.get("jelinski_moranda")
    if finite:
        rows.append(["faults, by Jelinski and Moranda", number(finite["faults"], 3), interval(finite["interval"], 3)])
    blocks: list[Block] = [Table(_HEADER, rows)] if rows else []
    if "aic_if_constant" in fit:
        blocks.append(Text(f"AIC {fit['aic']:.2f}, against {fit['aic_if_constant']:.2f} for a constant hazard."))
    blocks += _check("failures", fit.get("check"))
    blocks += _check("repairs", fit.get("repair_check"))
    blocks += map(Text, fit["statements"])
    title = fit["version"]
    if "time" in fit:
        title += f": {plural(fit['failures'], 'failure')} in a time of {number(fit['time'])}"
    return Section(title, [*blocks, Figure(Chart.GROWTH, fit["version"])])


def failures_page(answer: Fit, legend: Legend) -> Page:
    fitted = sum(fit["hazard_rate"] is not None for fit in answer.fits)
    text = (
        f"Moranda's geometric model, fitted to {fitted} of {plural(len(answer.fits), 'version')} in {answer.source}. "
        "The rates are those of the software as it is now, after the logged repairs."
    )
    yield Section("", [Lead(text)])
    yield from map(_growth_section, answer.fits)
    yield from _export(answer)


def _faults_section(answer: CoincidencesFit) -> Section:
    fit, *by_paper = answer.fits
    text = f"Faults of {answer.versions} versions on {answer.tests:,} tests, from {answer.source}."
    test = answer.independence
    if test and test["z"] is not None:
        verdict = "They do not fail independently" if test["p_value"] < 0.01 else "Independence is not rejected"
        text += (
            f" {verdict}: two or more fail on {plural(test['observed'], 'test')}, where independence predicts "
            f"{test['expected']:.2f} (Knight and Leveson's z = {test['z']:.2f})."
        )
    header = ["Fault", ">Maximum likelihood", ">95% interval"]
    rows = _estimates(fit, ("independent", "pair", "all"))
    for other in by_paper:
        header.append(">Dugan and Lyu")
        rows = [[fault, *cells, number(other[fault], 5)] for fault, *cells in rows]
    return Section("", [Lead(text), Table(header, rows), *map(Text, fit["statements"])])


def _counts_section(answer: CoincidencesFit) -> Section:
    rows = [
        [str(failed), f"{seen:,}", number(fitted, 5)]
        for failed, (seen, fitted) in enumerate(zip(answer.counts, answer.expected_counts, strict=True))
        if seen or fitted > 0.05
    ]
    check = answer.fits[0]["check"]
    if check["p_value"] is None:
        text = "The model has as many parameters as the counts allow, so its fit cannot be tested."
    else:
        p_value = f"p = {check['p_value']:.2g}" if check["p_value"] > 1e-99 else "p < 1e-99"
        text = f"χ² = {number(check['chi_square'], 4)} on {plural(check['freedom'], 'degree')} of freedom, {p_value}."
    table = Table([">Versions failed", ">Tests", ">Fitted"], rows)
    return Section("Check", [table, Text(text), Figure(Chart.COINCIDENCES)])


def _pair_row(pair: Data) -> list[str]:
    versions = " and ".join(pair["versions"])
    return [versions, f"{pair['together']:,}", number(pair["expected"], 3), number(pair["correlation"], 3)]


def coincidences_page(answer: CoincidencesFit, legend: Legend) -> Page:
    yield _faults_section(answer)
    yield _counts_section(answer)
    rows = [_pair_row(pair) for pair in answer.correlations or () if pair["together"]]
    if rows:
        table = Table(["Versions", ">Failed together", ">If independent", ">Correlation"], rows[:_MOST_PAIRS])
        yield Section("The most correlated pairs", [table, Figure(Chart.COFAILURES)])
    yield from _export(answer)


def profile_page(answer: Fit, legend: Legend) -> Page:
    runs = sum(fit["runs"] for fit in answer.fits)
    yield Section("", [Lead(f"The operational profile of {plural(runs, 'run')} in {answer.source}.")])
    for fit in answer.fits:
        law = fit["run_time"]
        names = [key for key in law if key != "distribution" and not key.endswith("interval")]
        rows = _estimates(fit, ("probability", "failure_rate"))
        rows += _estimates(law, names, f"{law['distribution']} run time: ")
        blocks: list[Block] = [Table(_HEADER, rows), *_check("run times", fit.get("check"))]
        if len(fit.get("aic", ())) > 1:
            blocks.append(Text(f"AIC: {', '.join(f'{name} {aic:.1f}' for name, aic in fit['aic'].items())}."))
        title = f"{fit['category']}: {plural(fit['runs'], 'run')}, {fit['failed']:,} failed, {fit['cut_off']:,} cut off"
        yield Section(title, [*blocks, *map(Text, fit["statements"]), Figure(Chart.DURATIONS, fit["category"])])
    yield from _export(answer)
