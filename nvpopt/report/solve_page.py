"""The page of `solve`: the decision, what its status means, and what would change it."""

from __future__ import annotations

from collections.abc import Iterator

from ..analysis.answer import Data
from . import design_pages as designs
from .blocks import Block, Figure, Lead, Page, Section, Table, Text, spread
from .design_pages import brief, in_words, rule
from .numbers import NOTHING, Legend, count, interval, number, percent, plural

_BADGES = {
    "optimal": "Proved optimal",
    "feasible": "Not proved",
    "infeasible": "Proved infeasible",
    "unknown": "No answer",
}
_STOPS = {"time limit": "reached its time limit", "interrupt": "was interrupted", "size limit": "ran out of room"}
_POINTS_SHOWN = 20


def _meaning(data: Data, legend: Legend) -> str:
    """What the status promises."""
    size, front = count(data["space_size"]), len(data["objectives"]) > 1
    scope = " This holds for the samples drawn." if "robust" in data else ""
    scope += " This holds under the constraints added to the Pyomo model." if "own_constraints" in data else ""
    if data["status"] == "optimal":
        claim = "adds a point to it" if front else "that meets the requirements is better"
        claim = "that reaches the confidence is better on average" if "robust" in data else claim
        return f"This is proved: of all {size} designs, none {claim}.{scope}"
    if data["status"] == "infeasible":
        return f"This is proved for all {size} designs.{scope}"
    why = f"The search {_STOPS[data['stopped']]}" if data["stopped"] else "The search was a heuristic one"
    text = f"{why}, so {'a better' if data['designs'] else 'a feasible'} design may exist among the {size}."
    if data["bound"] is not None:
        label = data["objectives"][0]["metric"]
        text += f" None can have a better {label} than {legend.show(label, data['bound'])}"
        text += f", a gap of {percent(data['gap'])}." if data["gap"] is not None else "."
    return text


def _decision(data: Data, legend: Legend) -> str:
    entries, (goal, *others) = data["designs"], data["objectives"]
    if not entries:
        share = f" in {percent(data['robust']['confidence'])} of the samples" if "robust" in data else ""
        proved = data["status"] == "infeasible"
        return f"No design meets the requirements{share}." if proved else "No feasible design was found."
    if others:
        labels = [each["metric"] for each in data["objectives"]]
        front = "Pareto front" if data["status"] == "optimal" else "best front found"
        return f"The {front} for {', '.join(labels[:-1])} and {labels[-1]} has {plural(len(entries), 'design')}."
    metrics, label = entries[0]["metrics"], goal["metric"]
    kind = "cheapest" if legend.of(label)["unit"] == "cost" and goal["sense"] == "minimize" else "best"
    text = f"The {kind}{' robust' * ('robust' in data)} design{' found' * (data['status'] != 'optimal')} "
    text += f"is {in_words(entries[0]['design'])}. "
    text += f"Its {label} is {legend.figure(label, metrics)}"
    if kind == "best" and metrics.get("total_cost"):
        text += f", at a total_cost of {legend.figure('total_cost', metrics)}"
    return text + "."


def _shares(found: Data, samples: int) -> str:
    return (
        f"meets all requirements in {percent(found['share'])} of the {samples:,} samples that were searched, and in "
        f"{percent(found['fresh_share'])} of as many fresh ones (95% interval: {percent(found['fresh_low'])} to "
        f"{percent(found['fresh_high'])})."
    )


def _robust(data: Data, legend: Legend) -> Iterator[Block]:
    robust, label = data["robust"], data["objectives"][0]["metric"]
    if "share" in robust:
        yield Text(
            f"The design has the best expected {label}, {legend.show(label, robust['expected_objective'])}, of those "
            f"that reach the confidence of {percent(robust['confidence'])}. It {_shares(robust, robust['samples'])} "
            "All other figures here are at the stated inputs."
        )
    elif nearest := robust.get("nearest"):
        yield Text(f"One of the nearest, {brief(nearest['design'])}, {_shares(nearest, robust['samples'])}")


def _explanation(found: Data, legend: Legend) -> Page:
    blocks: list[Block] = [
        Text(f"No design can meet {group[0]}." if len(group) == 1 else f"These conflict: {'; '.join(group)}.")
        for group in found["conflicts"]
    ]
    rows = [
        [
            each["requirement"],
            *(legend.show(each["metric"], each[key]) for key in ("best_alone", "best_with_others")),
            "" if each["proved"] else "not proved",
        ]
        for each in found["requirements"]
    ]
    blocks += [Table(["Requirement", ">Best on its own", ">Best if the others hold", ""], rows)] * bool(rows)
    yield Section("Why", blocks or [Text("An objective is undefined for every design, as mttf is without a majority.")])
    if nearest := found["nearest"]:
        cost = nearest["metrics"].get("total_cost")
        text = brief(nearest["design"]) + (f", at a total_cost of {legend.show('total_cost', cost)}." if cost else "")
        yield Section("The nearest design", [Text(text), *designs.requirement_blocks([nearest], legend)])


def _front(data: Data, legend: Legend) -> Page:
    entries = data["designs"]
    labels = [*dict.fromkeys(each["metric"] for each in [*data["objectives"], *entries[0]["requirements"]])]
    shown = [entries[row] for row in spread(len(entries), _POINTS_SHOWN)]
    rows = [[e["name"], *(legend.figure(label, e["metrics"]) for label in labels), brief(e["design"])] for e in shown]
    blocks: list[Block] = [Figure("front"), Table(["", *(f">{label}" for label in labels), "Design"], rows)]
    if len(shown) < len(entries):
        blocks.append(
            Text(f"These are {len(shown)} of the points. All are in the JSON, and in designs.csv with --out.")
        )
    if rules := [rule(each, legend) for each in entries[0]["requirements"]]:
        blocks.append(Text(f"Every point meets {' and '.join(rules)}."))
    yield Section("The front", blocks)


def _runners_up(data: Data, legend: Legend) -> Page:
    (best, *others), label = data["designs"], data["objectives"][0]["metric"]
    if rows := [[legend.figure(label, e["metrics"]), brief(e["design"], best["design"])] for e in others]:
        yield Section("Runners-up", [Table([f">{label}", "Design"], rows)])


def priced(row: Data, legend: Legend, other: Data | None = None) -> list[str]:
    """The objective, its change and the design, from a solve under other requirements."""
    doubt = " (not proved)" if row["status"] == "feasible" else ""
    design = "none found in time" if row["status"] == "unknown" else brief(row["design"], other) + doubt
    change = legend.show(row["objective"], row["change"], sign="+") if row["change"] else NOTHING
    return [legend.show(row["objective"], row["value"]), change, design]


def _nines(data: Data, legend: Legend) -> Page:
    front = len(data["objectives"]) > 1
    if steps := [row for row in data.get("nines", ()) if row["step"] or front]:
        rows = [[rule(row, legend), *priced(row, legend, data["designs"][0]["design"])] for row in steps]
        header = ["Requirement", f">{steps[0]['objective']}", ">Change", "Design"]
        yield Section("What each further nine costs", [Table(header, rows), Figure("nines")])


def _cross_validation(data: Data) -> Page:
    if found := data.get("cross_validation"):
        rows = [
            [
                each["module"] or "",
                f"{each['failures']:,} of {each['tests']:,}",
                number(each["estimate"], 4) if each["failures"] else "none seen",
                interval([each["low"], each["high"]]),
            ]
            for each in found
        ]
        text = (
            f"The choice was made again {found[0]['folds']} times, each without a part of the tests, and judged on "
            "that part. Expect this failure probability from the chosen design, and not the observed one."
        )
        yield Section("Cross-validated", [Table(["", ">Tests failed", ">Estimate", ">95% interval"], rows), Text(text)])


def solve_page(data: Data, legend: Legend) -> Page:
    entries, single = data["designs"], len(data["objectives"]) == 1
    blocks: list[Block] = [Lead(f"{_decision(data, legend)} {_meaning(data, legend)}", _BADGES[data["status"]])]
    blocks += _robust(data, legend) if "robust" in data else ()
    if entries and single:
        blocks += [*designs.requirement_blocks(entries[:1], legend), *designs.layout_blocks(entries[0]["design"])]
    yield Section("", blocks)
    if data.get("explanation"):
        yield from _explanation(data["explanation"], legend)
    if entries:
        yield from designs.cost_section(entries[0], legend) if single else _front(data, legend)
        yield from _runners_up(data, legend) if single else ()
        yield from _nines(data, legend)
        yield from designs.evidence_sections(entries[: 1 if single else 8], categories_in_terminal=False)
        yield from _cross_validation(data)
        yield designs.curve_section()
    if entries and single:
        yield Section("All figures", list(designs.figure_tables(entries[:1], legend)), in_terminal=False)
    why = f" ({data['why_solver']})" if data["why_solver"] else ""
    effort = f"{plural(data['evaluations'], 'design')} examined in {data['seconds']:.2f} s"
    yield Section("Search", [Text(f"Status {data['status']}. Solver {data['solver']}{why}: {effort}.")])
