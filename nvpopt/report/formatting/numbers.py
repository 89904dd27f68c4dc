"""Numbers as a reader should see them. One that is just below 1 never shows as 1."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from math import isclose
from typing import Any

from ...answers.labels import UPPER_BOUNDS, label_of, module_in, name_in, presentation_of
from ...answers.records import Data
from ...models.metrics import observed, per_call
from ...problems.designs.layout import DesignData
from ...problems.designs.naming import Naming
from ...problems.metrics.definition import PLUG_IN
from ...problems.metrics.presentation import Failure, When
from ...study.units import SECONDS
from .titles import in_words

NOTHING = "–"


def number(value: Any, digits: int = 6, complement: float | None = None) -> str:
    """`complement` is 1 − value, where that is known to more digits. Up to six digits, a small side gets four."""
    if value is None:
        return NOTHING
    if isinstance(value, str | list | dict | bool):
        return str(value)
    small_digits = digits - 2 if digits > 6 else min(digits, 4)

    gap_to_one = 1 - value if complement is None else complement
    if 0 < gap_to_one < 1e-9:  # Nobody can count so many nines.
        return f"1 − {number(gap_to_one, max(digits, 4))}"
    if 0 < gap_to_one < 0.01:
        rounded_gap = Decimal(f"{gap_to_one:.{max(small_digits, 4) - 1}e}")
        return f"{(1 - rounded_gap).normalize():f}"

    largest_in_full = 1e15 if isinstance(value, int) else 1e7
    if 10 ** min(digits, 4) <= abs(value) < largest_in_full:
        return f"{value:,.{max(digits - 6, 0)}f}"
    if 0 < abs(value) < 1e-3:
        return _with_short_exponent(f"{value:.{small_digits - 1}e}")
    return _with_short_exponent(f"{value:.{digits}g}")


def _with_short_exponent(text: str) -> str:
    """1.500e-07 becomes 1.5e-7."""
    mantissa, _, exponent = text.partition("e")
    if not exponent:
        return text
    if "." in mantissa:
        mantissa = mantissa.rstrip("0").rstrip(".")
    return f"{mantissa}e{int(exponent)}"


def interval(ends: Any, digits: int = 4) -> str:
    if not ends:
        return NOTHING
    return f"{number(ends[0], digits)} to {'∞' if ends[1] is None else number(ends[1], digits)}"


def percent(share: float | None, sign: str = "") -> str:
    """`sign` is "+" to mark a positive share. Rounding never turns a share into 0% or 100%."""
    if share is None:
        return NOTHING
    if share == 0:
        return f"{100 * share:{sign}.1f}%"
    prefix = "-" if share < 0 else sign
    size = abs(share)
    if size < 1e-3:
        return f"{prefix}{number(100 * size, 1)}%"
    if 0.9995 <= size < 1:
        return f"{prefix}99.9…%"
    if size >= 10:
        return f"{prefix}{number(100 * size, 3)}%"
    return f"{prefix}{100 * size:.1f}%"


def _in_percent(share: float, digits: int) -> str:
    """With further digits if it would round to 100."""
    text = number(100 * share, digits, complement=1)
    return f"{100 * share:.12g}" if text == "100" else text


def count(size: int | None) -> str:
    if size is None:
        return "more than 1e4000"
    return f"{size:,}" if size < 10**12 else f"{Decimal(size):.2e}".replace("+", "")


def plural(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'s' * (amount != 1)}"


def _in_words(seconds: float, digits: int) -> str:
    """In the largest unit of which it is just one, or two or more."""
    name, amount = "second", seconds
    for larger, symbol in (("minute", "min"), ("hour", "h"), ("day", "d"), ("year", "y")):
        in_larger = seconds / float(SECONDS[symbol])
        if in_larger >= 2 or isclose(in_larger, 1):
            name, amount = larger, in_larger
    whole_digits = len(str(round(amount)))
    text = number(amount, max(digits, whole_digits), complement=1)
    return f"{text} {name}{'s' * (text != '1')}"


class Legend:
    """Reads metrics' values with their units and complements, and names designs."""

    def __init__(self, details: Data) -> None:
        self.metrics, self.time_unit = details["metrics"], details["time_unit"]
        self.currency = f" {details['currency']}" if details.get("currency") else ""
        self.naming, self.ties = Naming.of_legend(details, for_readers=True), details.get("ties")
        self.structure = details.get("structure")
        self.horizon = details.get("horizon")
        self.curves = details.get("curves", ())
        self.has_mission = details.get("has_mission", True)

    def of(self, label: str) -> Data:
        return self.metrics.get(name_in(label), {"unit": "", "group": "", "complement": None})

    def applies(self, label: str) -> bool:
        """A study with no mission has the horizon for one. Over years of repairs, its loss would only mislead."""
        is_built_in = self.of(label)["group"] != PLUG_IN.name
        return self.has_mission or not (is_built_in and presentation_of(label).failure is Failure.MISSION)

    def is_percentage(self, label: str) -> bool:
        """It is a share of an ensemble's recorded answers."""
        return self.naming.by_plurality and self.of(label)["group"] == observed.MODEL.name

    def is_price_of_a_request(self, label: str) -> bool:
        return self.of(label)["group"] == per_call.MODEL.name and self.of(label)["unit"] == "cost"

    def partner(self, label: str) -> str | None:
        """The label of a probability's complement."""
        name = self.of(label)["complement"]
        return name and label_of(module_in(label), name)

    def failure_side(self, label: str) -> str:
        """The label that suits a log axis."""
        return label if self.of(label).get("lower_is_better", True) else self.partner(label) or label

    def show(
        self, label: str, value: float | None, complement: float | None = None, sign: str = "", more: int = 0
    ) -> str:
        """With `more` digits than usual."""
        unit = self.of(label)["unit"]
        if value is None:
            return NOTHING
        if value <= 0:
            sign = ""
        digits = 6 + more
        # Only a probability is kept from rounding to 1, so the others pass a complement that is far from 0.
        if self.is_percentage(label):
            return f"{sign}{_in_percent(value, 4 + more)}%"
        if unit == "cost":
            basis = ""
            if self.is_price_of_a_request(label):  # That of one request has too many zeros to read.
                value, basis = 1000 * value, " per 1,000"
            if 1 <= abs(value) < 1e12:
                decimals = 2 + more
                amount = f"{value:,.{decimals}f}".removesuffix("." + "0" * decimals)
            else:
                amount = number(value, 4 + more, complement=1)
            return sign + amount + self.currency + basis
        if unit in ("time", "time²") and self.time_unit:
            power = 1 if unit == "time" else 2
            factor, name = self.handy_unit(abs(value) ** (1 / power))
            return f"{sign}{number(value * factor**power, digits, complement=1)} {name}{unit[4:]}"
        if unit == "rate" and self.time_unit:
            return f"{sign}{number(value, digits, complement=1)} /{self.time_unit}"
        return sign + number(value, digits, complement)

    def apart(self, label: str, designs: Sequence[Data]) -> list[str]:
        """One metric of several designs, with enough digits to tell unequal values apart."""
        distinct = {f"{metrics.get(self.failure_side(label)) or 0:.12g}" for metrics in designs}
        for more_digits in range(11):
            texts = [self.figure(label, metrics, more_digits) for metrics in designs]
            if len(set(texts)) >= len(distinct):
                return texts
        return [self.figure(label, metrics) for metrics in designs]

    def long_time(self, time: float) -> str:
        """In years, if it is more than one."""
        years = time * float(SECONDS[self.time_unit] / SECONDS["y"]) if self.time_unit else 0.0
        if years > 1:
            return f"{number(years, 3)} years"
        return f"{number(time, 3, complement=1)} {self.time_unit or 'units of time'}"

    def as_downtime(self, label: str, metrics: Data) -> str | None:
        """The mean service as a time, such as '3.1 minutes in 30 days'. None for any other figure."""
        presentation = presentation_of(label)
        is_mean_service = presentation.failure is Failure.REQUEST and presentation.top_event is When.OVERALL
        is_built_in = self.of(label)["group"] not in (PLUG_IN.name, "cost")
        share = metrics.get(self.failure_side(label))
        if not (is_mean_service and is_built_in and self.horizon) or share is None:
            return None
        downtime = share * self.horizon
        if self.time_unit is None:
            return f"{number(downtime, 2, complement=1)} in {number(self.horizon, complement=1)} units of time"
        seconds = float(SECONDS[self.time_unit])
        return f"{_in_words(downtime * seconds, 2)} in {_in_words(self.horizon * seconds, 3)}"

    def handy_unit(self, time: float) -> tuple[float, str | None]:
        """The study's unit of time or, for a time that is tiny in it, a smaller one; and the factor to that."""
        if self.time_unit is None or not 0 < time < 0.01:
            return 1.0, self.time_unit
        factors = {name: float(SECONDS[self.time_unit] / SECONDS[name]) for name in ("h", "s", "ms", "µs", "ns")}
        name = next((name for name, factor in factors.items() if time * factor >= 0.1), "ns")
        return factors[name], name

    def figure(self, label: str, metrics: Data, more: int = 0) -> str:
        """One of a design's metrics."""
        module, value = module_in(label), metrics.get(label)
        if value is None:
            witness = presentation_of(label).infinite_if_defined
            is_infinite = witness and metrics.get(label_of(module, witness))
            return "∞" if is_infinite else "undefined"
        bound_name = UPPER_BOUNDS.get(name_in(label))
        bound = bound_name and metrics.get(label_of(module, bound_name))
        if not value and bound:
            shown = f"{_in_percent(bound, 3)}%" if self.is_percentage(label) else number(bound, 3)
            return f"0 seen (≤ {shown})"
        return self.show(label, value, metrics.get(self.partner(label) or ""), more=more)

    @property
    def time_axis(self) -> str:
        return f"time ({self.time_unit})" if self.time_unit else "time"

    def axis(self, label: str) -> str:
        units = {
            "time": self.time_unit,
            "cost": self.currency.strip(),
            "rate": self.time_unit and f"per {self.time_unit}",
        }
        unit = units.get(self.of(label)["unit"])
        return f"{in_words(label)} ({unit})" if unit else in_words(label)

    def describe(self, design: DesignData) -> str:
        return self.naming.describe(design)

    def brief(self, design: DesignData | None, other: DesignData | None = None) -> str:
        """A design on one line. Of a system, only the modules in which it differs from `other`."""
        if design is None:
            return "none is feasible"
        if other and other != design and len(design.get("modules", ())) > 1:
            differing = {
                name: module for name, module in design["modules"].items() if module != other["modules"].get(name)
            }
            return f"changes {self.describe({'modules': differing})}"
        return self.describe(design)

    def in_words(self, design: DesignData) -> str:
        return f"the system of {len(design['modules'])} modules below" if "modules" in design else self.describe(design)
