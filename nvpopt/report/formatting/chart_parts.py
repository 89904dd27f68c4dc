"""What the charts share. Names from a study may be data or titles, but never field names or expressions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from math import ceil, floor, log10
from typing import Any

import altair as alt

from ...answers.records import Data, StatedLimit
from .numbers import Legend

Charts = Iterator[tuple[str, Any]]

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#6A4C93", "#555555"]
INK = "#222222"
_EXPONENTS = {"format": "~e", "labelExpr": "replace(replace(datum.label, 'e+0', ''), 'e+', 'e')"}


def base(rows: Sequence[Data]) -> Any:
    """Plain values are not subject to Altair's limit of 5,000 rows."""
    return alt.Chart({"values": list(rows)})


def finished(layers: Sequence[Any], title: str, height: int = 260) -> Any:
    return (
        alt.layer(*layers)
        .properties(title=title, description=title, width=600, height=height)
        .configure_axis(
            labelFontSize=11, titleFontSize=12, titleFontWeight="normal", gridColor="#e8e8e8", labelLimit=230
        )
        .configure_legend(orient="bottom", labelFontSize=11, labelLimit=330, titleFontWeight="normal")
        .configure_title(anchor="start", fontSize=13, limit=680)
        .configure_range(category=COLOURS)
        .configure_view(stroke=None)
    )


def quantity(channel: Any, field: str, title: str, values: Iterable[float | None], log: bool | None = None) -> Any:
    """An axis. Unless `log` decides, it is logarithmic if the values span more than a factor of 30."""
    present = [value for value in values if value is not None] or [1.0]
    low, high = min(present), max(present)
    if low <= 0 or not (high > 30 * low if log is None else log):
        tiny = 0 < max(abs(low), abs(high)) < 1e-3 or high >= 1e7
        return channel(
            f"{field}:Q",
            title=title,
            scale=alt.Scale(zero=False),
            axis=alt.Axis(tickCount=6, **_EXPONENTS if tiny else {}),
        )
    first, last = floor(log10(low)), max(ceil(log10(high)), floor(log10(low)) + 1)
    steps = (1, 2, 5) if last - first <= 2 else (1,)
    ticks = [float(f"{s}e{power}") for power in range(first - 1, last + 1, 1 + (last - first) // 9) for s in steps]
    domain = (
        [low / 1.25, high * 1.25]
        if high > 4 * low
        else [max(t for t in ticks if t < low), min(t for t in [*ticks, 2 * ticks[-1]] if t > high)]
    )
    labels = _EXPONENTS if first < -2 or last > 6 else {"format": ",~r"}
    axis = alt.Axis(values=[t for t in ticks if domain[0] <= t <= domain[1]], **labels)
    return channel(
        f"{field}:Q", title=f"{title}, log scale", scale=alt.Scale(type="log", domain=domain, nice=False), axis=axis
    )


def series(title: str | None, names: Sequence[str], mark: str = "strokeDash") -> Data:
    """Series differ in dash or shape as well as in colour."""
    names = list(dict.fromkeys(names))
    if len(names) < 2:
        return {"color": alt.value(COLOURS[0])}
    legend = alt.Legend(title=title, columns=1 if max(map(len, names)) > 12 else 4)
    second = alt.StrokeDash if mark == "strokeDash" else alt.Shape
    scale = alt.Scale(domain=names)
    return {
        "color": alt.Color("series:N", scale=scale, legend=legend),
        mark: second("series:N", scale=scale, legend=legend),
    }


def limit_line(axis: str, value: float, text: str) -> list[Any]:
    """A labelled rule across the chart."""
    chart = base([{axis: value, "text": text}]).encode(**{axis: f"{axis}:Q"})
    place: Data = (
        {"x": 4, "dy": -7, "align": "left"} if axis == "y" else {"y": 4, "dx": -4, "align": "right", "baseline": "top"}
    )
    return [chart.mark_rule(strokeDash=[6, 4], color=INK), chart.mark_text(color=INK, **place).encode(text="text:N")]


def limits_on(label: str, requirements: Sequence[StatedLimit], legend: Legend) -> list[float]:
    """The limits on a metric or on its complement, in that metric's terms."""
    return [
        float(each.limit) if each.metric == label else float(1 - Decimal(str(each.limit)))
        for each in requirements
        if each.metric in (label, legend.partner(label))
    ]


def tips(*fields: str) -> list[Any]:
    return [alt.Tooltip(f"{field}:N") for field in fields]


def row_names(field: str) -> Any:
    """A y axis of names, in the order of the data."""
    return alt.Y(f"{field}:N", sort=None, title=None)
