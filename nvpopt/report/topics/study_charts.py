"""Charts of simulations, sweeps, break-even points, sensitivities, uncertainty and fits."""

from __future__ import annotations

from typing import Any

import altair as alt

from ...answers.commands import Breakeven, CoincidencesFit, Fit, Sensitivity, Simulation, Sweep, Uncertainty
from ...answers.records import Data
from ..formatting.chart_parts import COLOURS, INK, Charts, base, finished, limit_line, limits_on, quantity, series, tips
from ..formatting.numbers import Legend, interval, number, percent
from ..formatting.titles import in_words, title
from .design_pages import setting
from .study_pages import UNJUDGED, leading_inputs, run_labels, simulated
from .uncertainty_page import in_order, varying_metrics

_MOST_MAPS = 6


def _names(field: str) -> Any:
    return alt.Y(f"{field}:N", sort=None, title=None)


def simulation(answer: Simulation, legend: Legend) -> Charts:
    rows: list[Data] = [
        {"figure": f"{entry.name}: " * (len(answer.designs) > 1) + in_words(label), "verdict": found.verdict}
        | {
            field: getattr(found, key) / found.analytic
            for field, key in (("x", "estimate"), ("low", "low"), ("high", "high"))
        }
        for entry in answer.designs[:6]
        for label, found in simulated(entry, legend).items()
        if found.analytic and found.verdict not in UNJUDGED
    ]
    if rows:
        chart = base(rows).encode(y=_names("figure"), tooltip=tips("figure", "verdict"))
        x = quantity(alt.X, "x", "simulated ÷ analytic", [row["x"] for row in rows], log=False)
        layers = [
            chart.mark_point(filled=True, color=COLOURS[0]).encode(x=x),
            chart.mark_rule(color=COLOURS[0]).encode(x=alt.X("low:Q", title="simulated ÷ analytic"), x2="high:Q"),
            limit_line("x", 1.0, "")[0],
        ]
        yield (
            "simulation",
            finished(layers, "Each estimate and its interval, against the analytic value", 18 * len(rows)),
        )


def _sweep_line(rows: list[Data], path: str, goal: str, legend: Legend) -> Any:
    numeric = all(isinstance(row["x"], int | float) for row in rows)
    x = quantity(alt.X, "x", path, [row["x"] for row in rows]) if numeric else alt.X("first:N", sort=None, title=path)
    found, lost = [row for row in rows if row["y"] is not None], [row for row in rows if row["y"] is None]
    y = quantity(alt.Y, "y", legend.axis(goal), [row["y"] for row in found])
    chart, tooltip = base(found).encode(x=x, y=y), tips("first", "value", "series", "design")
    marks = series("best design", [row["series"] for row in found], "shape")
    marks = marks if len({row["series"] for row in found}) <= len(COLOURS) else series(None, [])
    layers = [
        chart.mark_line(color="#bbbbbb"),
        chart.mark_point(filled=True, size=70, opacity=1).encode(tooltip=tooltip, **marks),
    ]
    layers += [base(lost).mark_text(text="✕", y=6, color=INK, fontSize=14).encode(x=x, tooltip=tooltip)] * bool(lost)
    return finished(layers, f"The best {in_words(goal)} at each point" + " (✕: no design)" * bool(lost))


def _map_axes(rows: list[Data], paths: list[str]) -> Data:
    across, down = (list(dict.fromkeys(row[field] for row in rows)) for field in ("first", "second"))
    x = alt.X("first:O", title=paths[0], scale=alt.Scale(domain=across), axis=alt.Axis(labelOverlap=True, labelAngle=0))
    y = alt.Y("second:O", title=paths[1], scale=alt.Scale(domain=down[::-1]), axis=alt.Axis(labelOverlap=True))
    return {"x": x, "y": y}


def _has_room(rows: list[Data]) -> bool:
    return len({row["first"] for row in rows}) <= 8 and len({row["second"] for row in rows}) <= 12


def _sweep_map(rows: list[Data], paths: list[str], heading: str) -> Any:
    (across, down), (x, y) = (
        ({row[field] for row in rows} for field in ("first", "second")),
        _map_axes(rows, paths).values(),
    )
    cells = base(rows).encode(x=x, y=y, tooltip=tips("first", "second", "series", "value", "design"))
    names = list(dict.fromkeys(row["series"] for row in rows))
    shades = [COLOURS[int(name[1:]) % 7 - 1] if name[1:].isdigit() else "#eeeeee" for name in names]
    fill = alt.Color("series:N", scale=alt.Scale(domain=names, range=shades), legend=None)
    layers = [cells.mark_rect(opacity=0.45, stroke="white").encode(color=fill)]
    small = len(across) <= 16 and len(down) <= 24
    labelled = rows if small else list({row["series"]: row for row in rows[::-1]}.values())
    roomy = _has_room(rows)
    texts = [
        row | {"text": "✕" if row["y"] is None else row["series"] + f"\n{row['short']}" * roomy} for row in labelled
    ]
    marks = base(texts).mark_text(color=INK, lineBreak="\n", dy=-6 * roomy, fontSize=10)
    return finished([*layers, marks.encode(x=x, y=y, text="text:N")], heading, max(100, min(38 * len(down), 460)))


def _sweep_values(rows: list[Data], paths: list[str], goal: str, legend: Legend) -> Any:
    """For a map that is too fine to hold its numbers."""
    found = [row for row in rows if row["y"] is not None]
    shade = alt.Color("y:Q", title=legend.axis(goal), scale=alt.Scale(scheme="blues"))
    cells = (
        base(found).mark_rect().encode(color=shade, **_map_axes(rows, paths), tooltip=tips("first", "second", "value"))
    )
    return finished([cells], f"The best {in_words(goal)} at each point", 300)


def sweep(answer: Sweep, legend: Legend) -> Charts:
    paths, goal = list(answer.vary), legend.failure_side(answer.objectives[0].metric)
    slices: dict[str, list[Data]] = {}
    for run, label in zip(answer.runs, run_labels(answer.runs), strict=True):
        values, best = list(run.settings.values()), next(iter(run.designs), None)
        row = {"x": values[0], "y": best and best.metrics.get(goal), "series": label}
        row |= {"first": setting(values[0]), "second": setting(values[:2][-1])}
        row["short"] = number(row["y"], 4, complement=1)
        row["value"] = legend.figure(goal, best.metrics) if best else run.status
        row["design"] = (legend.brief(best.design) if best else run.reason or "")[:200]
        rest = ", ".join(f"{path} = {setting(value)}" for path, value in zip(paths[2:], values[2:], strict=True))
        slices.setdefault(rest, []).append(row)
    for rest, rows in list(slices.items())[:_MOST_MAPS]:
        heading = f"The best design at each point, and its {legend.axis(goal)} (✕: none)" + f", for {rest}" * bool(rest)
        chart = _sweep_line(rows, paths[0], goal, legend) if len(paths) == 1 else _sweep_map(rows, paths, heading)
        yield f"sweep:{rest}" if rest else "sweep", chart
        if len(paths) > 1 and not _has_room(rows) and any(row["y"] is not None for row in rows):
            yield f"sweep:{goal}{f', {rest}' * bool(rest)}", _sweep_values(rows, paths, goal, legend)


def breakeven(answer: Breakeven, details: Data, legend: Legend) -> Charts:
    goal = legend.failure_side(answer.objectives[0].metric)
    rows = [
        {"x": p["value"], "y": p["metrics"][goal], "series": legend.brief(p["design"])[:80]} for p in details["line"]
    ]
    if rows:
        x = quantity(alt.X, "x", answer.path, [answer.low, answer.high])
        y = quantity(alt.Y, "y", legend.axis(goal), [row["y"] for row in rows])
        line = (
            base(rows)
            .mark_line(strokeWidth=2.5)
            .encode(x=x, y=y, tooltip=tips("series"), **series(None, [r["series"] for r in rows]))
        )
        labelled = len(answer.breakpoints) < 4
        marks = [limit_line("x", point.value, number(point.value) * labelled) for point in answer.breakpoints]
        yield "breakeven", finished([line, *(layer for mark in marks for layer in mark)], f"The best {in_words(goal)}")


def tornadoes(answer: Sensitivity, legend: Legend) -> Charts:
    for name, found in leading_inputs(answer, legend).items():
        rows = [
            {"input": row.input, "series": side, "x": getattr(row, key), "change": percent(getattr(row, key), "+")}
            for row in found
            for key, side in (("change_at_minus_10", "input 10% lower"), ("change_at_plus_10", "input 10% higher"))
            if getattr(row, key) is not None
        ]
        x = alt.X("x:Q", title=f"change in {in_words(name)}", axis=alt.Axis(format="+~%", tickCount=6), stack=None)
        chart = base(rows).encode(x=x, y=_names("input"), tooltip=tips("input", "series", "change"))
        marks = series(None, ["input 10% lower", "input 10% higher"], "shape")
        layers = [
            chart.mark_bar(opacity=0.4, size=14).encode(color=marks["color"]),
            chart.mark_point(filled=True, size=60, opacity=1).encode(**marks),
        ]
        yield f"tornado:{name}", finished(layers, f"How the {in_words(name)} responds to each input", 24 * len(found))


def uncertainty(answer: Uncertainty, legend: Legend) -> Charts:
    entries = in_order(answer, legend)
    names = {e.name: f"{n}. {legend.brief(e.design, answer.designs[0].design)}" for n, e in enumerate(entries, 1)}
    rows: list[Data] = [
        {
            "name": names[e.name],
            "x": e.probability_feasible,
            "low": e.probability_feasible_low,
            "high": e.probability_feasible_high,
        }
        for e in entries
    ]
    axis = alt.Axis(format="%", values=[0, 0.25, 0.5, 0.75, 1])
    bars = base(rows).encode(x=alt.X("x:Q", title=None, scale=alt.Scale(domain=[0, 1]), axis=axis), y=_names("name"))
    ends = bars.transform_calculate(x="datum.low").mark_rule(color=INK, strokeWidth=2).encode(x2="high:Q")
    heading = "The share of samples in which all requirements hold, with its 95% interval"
    yield (
        "feasibility",
        finished([bars.mark_bar(color=COLOURS[5]).encode(tooltip=tips("name")), ends], heading, 22 * len(rows)),
    )
    for label in varying_metrics(entries, legend):
        found = [
            (names[e.name], vars(e.intervals[label])) for e in entries if None not in vars(e.intervals[label]).values()
        ]
        rows = [{"name": name, "x": s["low"], "90%": interval([s["low"], s["high"]]), **s} for name, s in found]
        limits = limits_on(label, entries[0].requirements, legend)
        x = quantity(alt.X, "x", legend.axis(label), [*(row[key] for row in rows for key in ("low", "high")), *limits])
        chart = base(rows).encode(y=_names("name"), tooltip=tips("name", "90%"))
        layers = [
            chart.mark_rule(color=COLOURS[0], strokeWidth=3).encode(x=x, x2="high:Q"),
            chart.transform_calculate(x="datum.median").mark_point(filled=True, color=INK, opacity=1).encode(x=x),
            *(layer for limit in limits for layer in limit_line("x", limit, "limit")),
        ]
        if rows:
            yield (
                f"intervals:{label}",
                finished(layers, f"{title(label)}: the median, and from 5% to 95%", 22 * len(rows) + 16),
            )


def _against_fit(rows: list[Data], across: str, up: str, heading: str, log: bool = False) -> Any:
    x = quantity(alt.X, "x", across, [row["x"] for row in rows], log=False)
    y = quantity(alt.Y, "y", up, [row["y"] for row in rows], log)
    chart = (
        base(rows)
        .mark_line(point=log)
        .encode(x=x.axis(tickMinStep=1) if log else x, y=y, **series(None, ["observed", "fitted"]))
    )
    return finished([chart], heading)


def fits(answer: Fit, details: Data) -> Charts:
    sides = "observed", "fitted"
    for found in details.get("growth", ()):
        rows = [
            {"x": x, "y": y, "series": side} for side in sides for x, y in zip(found[side], found["count"], strict=True)
        ]
        yield f"growth:{found['name']}", _against_fit(rows, "time", "failures so far", f"Failures of {found['name']}")
    for found in details.get("durations", ()):
        rows = [
            {"x": x, "y": y, "series": side} for side in sides for x, y in zip(found["time"], found[side], strict=True)
        ]
        yield (
            f"durations:{found['name']}",
            _against_fit(rows, "run time", "share ended", f"Run times of {found['name']}"),
        )
    if isinstance(answer, CoincidencesFit):
        counts: Any = zip(sides, (answer.counts, answer.expected_counts), strict=True)
        rows = [{"x": j, "y": n, "series": side} for side, own in counts for j, n in enumerate(own) if n > 0.01]
        yield "coincidences", _against_fit(rows, "versions failed", "tests", "Coincident failures", log=True)
