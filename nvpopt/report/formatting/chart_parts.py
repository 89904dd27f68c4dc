"""What the charts share. Names from a study may be data or titles, but never field names or expressions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from math import ceil, floor, log10
from typing import Any

import altair as alt

from ...answers.records import Data, StatedLimit
from .blocks import Figure
from .numbers import Legend

Charts = Iterator[tuple[Figure, Any]]

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#6A4C93", "#555555"]
INK = "#222222"
WIDE_RANGE = 30
"""Beyond this ratio, a linear axis would press the smaller values flat."""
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


def _linear_axis(channel: Any, field: str, title: str, low: float, high: float) -> Any:
    tiny = 0 < max(abs(low), abs(high)) < 1e-3
    labels = _EXPONENTS if tiny or high >= 1e7 else {}
    return channel(f"{field}:Q", title=title, scale=alt.Scale(zero=False), axis=alt.Axis(tickCount=6, **labels))


def _log_axis(channel: Any, field: str, title: str, low: float, high: float) -> Any:
    first_power = floor(log10(low))
    last_power = max(ceil(log10(high)), first_power + 1)
    decades = last_power - first_power
    mantissas = (1, 2, 5) if decades <= 2 else (1,)
    powers = range(first_power - 1, last_power + 1, 1 + decades // 9)
    ticks = [float(f"{mantissa}e{power}") for power in powers for mantissa in mantissas]

    if high > 4 * low:
        start, end = low / 1.25, high * 1.25
    else:
        # So narrow a range might hold no tick at all, so it is widened to the nearest two.
        start = max(tick for tick in ticks if tick < low)
        end = min(tick for tick in [*ticks, 2 * ticks[-1]] if tick > high)
    labels = _EXPONENTS if first_power < -2 or last_power > 6 else {"format": ",~r"}
    axis = alt.Axis(values=[tick for tick in ticks if start <= tick <= end], **labels)
    scale = alt.Scale(type="log", domain=[start, end], nice=False)
    return channel(f"{field}:Q", title=f"{title}, log scale", scale=scale, axis=axis)


def quantity(channel: Any, field: str, title: str, values: Iterable[float | None], log: bool | None = None) -> Any:
    """An axis. Unless `log` decides, it is logarithmic if the values span more than a factor of `WIDE_RANGE`."""
    present = [value for value in values if value is not None] or [1.0]
    low, high = min(present), max(present)
    if log is None:
        log = high > WIDE_RANGE * low
    if log and low > 0:
        return _log_axis(channel, field, title, low, high)
    return _linear_axis(channel, field, title, low, high)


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
        float(requirement.limit) if requirement.metric == label else float(1 - Decimal(str(requirement.limit)))
        for requirement in requirements
        if requirement.metric in (label, legend.partner(label))
    ]


def tips(*fields: str) -> list[Any]:
    return [alt.Tooltip(f"{field}:N") for field in fields]


def row_names(field: str) -> Any:
    """A y axis of names, in the order of the data."""
    return alt.Y(f"{field}:N", sort=None, title=None)
