"""Numbers as a reader should see them. One that is just below 1 never shows as 1."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from ...answers.records import Data
from ...problems.designs.layout import DesignData
from ...problems.designs.naming import Naming
from ...study.values import SECONDS
from .titles import in_words

NOTHING = "–"


def number(value: Any, digits: int = 6, complement: float | None = None) -> str:
    """`complement` is 1 − value, where that is known to more digits. Up to six digits, a small side gets four."""
    if value is None or isinstance(value, str | list | dict | bool):
        return NOTHING if value is None else str(value)
    gap, few = 1 - value if complement is None else complement, digits - 2 if digits > 6 else min(digits, 4)
    if 0 < gap < 0.01:
        shown = max(few, 4)
        return (
            f"{(1 - Decimal(f'{gap:.{shown - 1}e}')).normalize():f}"
            if gap >= 1e-9
            else f"1 − {number(gap, max(digits, 4))}"
        )
    if 10 ** min(digits, 4) <= abs(value) < (1e15 if isinstance(value, int) else 1e7):
        return f"{value:,.{max(digits - 6, 0)}f}"
    text = f"{value:.{digits}g}" if abs(value) >= 1e-3 or not value else f"{value:.{few - 1}e}"
    mantissa, _, exponent = text.partition("e")
    return f"{mantissa.rstrip('0').rstrip('.') if '.' in mantissa else mantissa}e{int(exponent)}" if exponent else text


def interval(ends: Any, digits: int = 4) -> str:
    if not ends:
        return NOTHING
    return f"{number(ends[0], digits)} to {'∞' if ends[1] is None else number(ends[1], digits)}"


def percent(share: float | None, sign: str = "") -> str:
    if share is None:
        return NOTHING
    if 0.9995 <= abs(share) < 1:
        return f"{'-' if share < 0 else sign}99.9…%"
    if abs(share) >= 10:
        return f"{'-' if share < 0 else sign}{number(abs(100 * share), 3)}%"
    return (
        f"{100 * share:{sign}.1f}%"
        if abs(share) >= 1e-3 or not share
        else f"{sign * (share > 0)}{number(100 * share, 1)}%"
    )


def count(size: int | None) -> str:
    if size is None:
        return "more than 1e4000"
    return f"{size:,}" if size < 10**12 else f"{Decimal(size):.2e}".replace("+", "")


def plural(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'s' * (amount != 1)}"


class Legend:
    """Reads metrics' values with their units and complements, and names designs."""

    def __init__(self, details: Data) -> None:
        self.metrics, self.time_unit = details["metrics"], details["time_unit"]
        self.currency = f" {details['currency']}" if details.get("currency") else ""
        self.naming, self.ties = Naming.of_legend(details, for_readers=True), details.get("ties")
        self.structure = details.get("structure")

    def of(self, label: str) -> Data:
        return self.metrics.get(label.rpartition(".")[2], {"unit": "", "group": "", "complement": None})

    def partner(self, label: str) -> str | None:
        """The label of a probability's complement."""
        name = self.of(label)["complement"]
        return name and label[: label.rfind(".") + 1] + name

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
        sign, digits = sign if value > 0 else "", 6 + more
        if unit == "cost":
            small = number(value, 4 + more, complement=1)
            amount = f"{value:,.{2 + more}f}".removesuffix("." + "0" * (2 + more)) if 1 <= abs(value) < 1e12 else small
            return sign + amount + self.currency
        if unit in ("time", "time²") and self.time_unit:
            power = 1 if unit == "time" else 2
            factor, name = self.handy_unit(abs(value) ** (1 / power))
            return f"{sign}{number(value * factor**power, digits, complement=1)} {name}{unit[4:]}"
        if unit == "rate" and self.time_unit:
            return f"{sign}{number(value, digits, complement=1)} /{self.time_unit}"
        return sign + number(value, digits, complement)

    def apart(self, label: str, designs: Sequence[Data]) -> list[str]:
        """One metric of several designs, with enough digits to tell unequal values apart."""
        values = {f"{own.get(self.failure_side(label)) or 0:.12g}" for own in designs}
        tries = ([self.figure(label, own, more) for own in designs] for more in range(11))
        return next(
            (texts for texts in tries if len(set(texts)) >= len(values)), [self.figure(label, own) for own in designs]
        )

    def long_time(self, time: float) -> str:
        """In years, if it is more than one."""
        years = time * float(SECONDS[self.time_unit] / SECONDS["y"]) if self.time_unit else 0.0
        if years > 1:
            return f"{number(years, 3)} years"
        return f"{number(time, 3, complement=1)} {self.time_unit or 'units of time'}"

    def handy_unit(self, time: float) -> tuple[float, str | None]:
        """The study's unit of time or, for a time that is tiny in it, a smaller one; and the factor to that."""
        if self.time_unit is None or not 0 < time < 0.01:
            return 1.0, self.time_unit
        factors = {name: float(SECONDS[self.time_unit] / SECONDS[name]) for name in ("h", "s", "ms", "µs", "ns")}
        name = next((name for name, factor in factors.items() if time * factor >= 0.1), "ns")
        return factors[name], name

    def figure(self, label: str, metrics: Data, more: int = 0) -> str:
        """One of a design's metrics."""
        prefix, _, name = label.rpartition(".")
        prefix += "." * bool(prefix)
        if (value := metrics.get(label)) is None:
            endless = name in ("mttf", "mean_time_to_timing_failure") and metrics.get(prefix + "mean_run_time")
            return "∞" if endless else "undefined"
        if not value and metrics.get(label + "_upper"):
            return f"0 seen (≤ {number(metrics[label + '_upper'], 3)})"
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
        return in_words(label) + (f" ({unit})" if (unit := units.get(self.of(label)["unit"])) else "")

    def describe(self, design: DesignData) -> str:
        return self.naming.describe(design)

    def brief(self, design: DesignData | None, other: DesignData | None = None) -> str:
        """A design on one line. Of a system, only the modules in which it differs from `other`."""
        if design is None:
            return "none is feasible"
        if other and other != design and len(design.get("modules", ())) > 1:
            differing = {name: own for name, own in design["modules"].items() if own != other["modules"].get(name)}
            return f"changes {self.describe({'modules': differing})}"
        return self.describe(design)

    def in_words(self, design: DesignData) -> str:
        return f"the system of {len(design['modules'])} modules below" if "modules" in design else self.describe(design)
