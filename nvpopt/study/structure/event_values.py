"""The expression of an Open-PSA basic event, as the cells of a fixed part. It is read exactly, or refused."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal, localcontext
from itertools import pairwise
from operator import mul
from typing import Any, NamedTuple

from .. import limits
from ..errors import InputError
from ..files.elements import Element
from .definitions import meaningful

Cells = dict[str, Decimal]
"""Times are in hours."""
_ZERO, _ONE = Decimal(0), Decimal(1)
_UNITS = ("", "bool", "int", "float", "hours", "hours-1", "demands")
_WORKING_DIGITS = 400
"""Enough for 1 − p to keep the digits of any p that a float can hold."""
_KEPT_DIGITS = 30
_REPLACE = "Replace the event by a module or a fixed part of its name."


class _Time(NamedTuple):
    """A multiple of the system mission time."""

    factor: Decimal


def _lognormal_mean(first: Decimal, second: Decimal, level: Decimal | None = None) -> Decimal:
    """With a level, the arguments are the mean and an error factor. Without, they are μ and σ of the logarithm."""
    if level is not None:
        return first
    return (first + second**2 / 2).exp()


_ON_NUMBERS: dict[str, Callable[..., Any]] = {
    "add": lambda first, *more: first + sum(more),
    "sub": lambda first, *more: first - sum(more),
    "mul": lambda first, *more: first * math.prod(more),
    "div": lambda first, *more: first / math.prod(more),
    "neg": lambda x: -x,
    "abs": abs,
    "pow": lambda x, y: x**y,
    "exp": Decimal.exp,
    "log": Decimal.ln,
    "log10": Decimal.log10,
    "sqrt": Decimal.sqrt,
    "min": lambda *items: min(items),
    "max": lambda *items: max(items),
    "mean": lambda *items: sum(items) / len(items),
    "pi": lambda: Decimal(math.pi),
    "exponential": lambda rate, time: 1 - (-rate * time).exp(),
    "Weibull": lambda scale, shape, delay, time: 1 - (-((max(time - delay, _ZERO) / scale) ** shape)).exp(),
    "uniform-deviate": lambda low, high: (low + high) / 2,
    "normal-deviate": lambda mean, spread: mean,
    "lognormal-deviate": _lognormal_mean,
    "gamma-deviate": lambda shape, scale: shape * scale,
    "beta-deviate": lambda alpha, beta: alpha / (alpha + beta),
}


def _scaled_time(tag: str, items: list[Any]) -> _Time | None:
    """Arithmetic that gives a multiple of the mission time again."""
    times = [item for item in items if isinstance(item, _Time)]
    numbers = [item for item in items if isinstance(item, Decimal)]
    if tag == "add" and len(times) == len(items):
        return _Time(sum((time.factor for time in times), _ZERO))
    if len(times) != 1 or len(numbers) != len(items) - 1:
        return None
    if tag == "mul" or (tag == "div" and items[0] is times[0]):
        return _Time(_ON_NUMBERS[tag](times[0].factor, *numbers))
    return None


def _law_over_time(tag: str, items: list[Any]) -> Cells | None:
    """A law of failure whose last argument is the time, if a fixed part can say the same."""
    if not items or not isinstance(items[-1], _Time):
        return None
    *numbers, time = items
    if time.factor <= 0 or not all(isinstance(number, Decimal) for number in numbers):
        return None
    speed = time.factor  # a clock that runs twice as fast doubles each rate
    match tag, numbers:
        case "exponential", [rate]:
            return {"hazard_rate": rate * speed, "repair_rate": _ZERO}
        case "periodic-test", [rate, interval, first_test] if first_test in (0, interval):
            return {"hidden_rate": rate * speed, "test_interval": interval / speed}
        case "periodic-test", [rate, repair, interval, first_test] if first_test in (0, interval):
            return {"hidden_rate": rate * speed, "test_interval": interval / speed, "repair_rate": repair * speed}
        case "Weibull", [scale, shape, delay] if not delay and 1 <= shape <= limits.WEIBULL_SHAPE:
            return {"weibull_scale": scale / speed, "weibull_shape": shape, "repair_rate": _ZERO}
        case "GLM", [on_demand, rate, repair] if not on_demand:
            return {"hazard_rate": rate * speed, "repair_rate": repair * speed}
    return None


class EventValues:
    """`parameter` gives the definition that a reference to a parameter names."""

    def __init__(self, parameter: Callable[[Element], Element]) -> None:
        self._parameter = parameter
        self._known: dict[Element, Any] = {}
        """The value of each definition, or None while it is being worked out."""
        self.notes: list[str] = []

    def _defined(self, definition: Element) -> Any:
        name = definition.attribute("name")
        if definition not in self._known:
            body = meaningful(definition)
            if len(body) != 1:
                raise definition.refusal(f"'{name}' needs one value, and has {len(body)}. {_REPLACE}")
            self._known[definition] = None
            self._known[definition] = self._value(body[0])
        if self._known[definition] is None:
            raise definition.refusal(f"the parameter '{name}' is defined by itself. Break the cycle.")
        return self._known[definition]

    def _histogram_mean(self, histogram: Element) -> Decimal:
        """As the standard has it: a bin holds its upper bound and then its value, whose weight is the bin's width."""
        lowest, *bins = histogram.children
        tops, levels = zip(*(map(self._value, child.children) for child in bins), strict=True)
        widths = [high - low for low, high in pairwise([self._value(lowest), *tops])]
        if min(widths) <= 0:
            raise histogram.refusal("the bounds of <histogram> must rise from bin to bin. Put the bins in order.")
        mean = sum(map(mul, widths, levels), _ZERO) / sum(widths)
        self.notes.append(
            f"{histogram.place}: this <histogram> is read as the standard says, with each bin's second number as its "
            f"value, so its mean is {mean:.4g}. SCRAM takes that number for a weight; if you do, state the mean."
        )
        return mean

    def _computed(self, element: Element) -> Any:
        match element.tag:
            case "float" | "int":
                return Decimal(element.attribute("value"))
            case "bool":
                return Decimal(["false", "true"].index(element.attribute("value")))
            case "system-mission-time" | "mission-time":  # the second is XFTA's
                return _Time(_ONE)
            case "parameter":
                definition = self._parameter(element)
                _refuse_unit(definition)
                return self._defined(definition)
            case "histogram":
                return self._histogram_mean(element)
        items = [self._value(child) for child in element.children]
        if element.tag in _ON_NUMBERS and all(isinstance(item, Decimal) for item in items):
            return _ON_NUMBERS[element.tag](*items)
        return _scaled_time(element.tag, items) or _law_over_time(element.tag, items)

    def _value(self, element: Element) -> Any:
        _refuse_unit(element)
        try:
            value = self._computed(element)
        except InputError:
            raise
        except (ArithmeticError, TypeError, ValueError):
            value = Decimal("NaN")
        if value is None:
            raise element.refusal(f"<{element.tag}> is not read, since no fixed part says exactly the same. {_REPLACE}")
        if isinstance(value, Decimal) and not value.is_finite():
            raise element.refusal(f"<{element.tag}> gives no finite number. Check its values, and how many it has.")
        return value

    def distribution(self, holder: Element, group: str) -> Cells:
        """That of each member of a common-cause group."""
        return self.cells(replace(holder, attributes={"name": group}))

    def share(self, factor: Element, group: str) -> Decimal:
        """A factor of a common-cause group."""
        cells = self.distribution(factor, f"a factor of {group}")
        if "availability" not in cells:
            raise factor.refusal("a <factor> cannot change over time. Give a number from 0 to 1.")
        with localcontext(prec=_WORKING_DIGITS):
            return 1 - cells["availability"]

    def cells(self, event: Element) -> Cells:
        name = event.attribute("name")
        with localcontext(prec=_WORKING_DIGITS):
            try:
                probability = self._defined(event)
            except RecursionError:
                raise event.refusal(f"the parameters of '{name}' are nested too deeply. Flatten them.") from None
            if isinstance(probability, dict):
                return probability
            if not isinstance(probability, Decimal) or not 0 <= probability <= 1:
                raise event.refusal(f"the value of '{name}' is no probability from 0 to 1. Mend it.")
            with localcontext(prec=_KEPT_DIGITS):
                probability = +probability
            return {"availability": 1 - probability}


def _refuse_unit(element: Element) -> None:
    unit = element.attributes.get("unit", "")
    if unit not in _UNITS:
        raise element.refusal(
            f"the unit '{unit}' is not read, since tools differ on what it does. Give the value in hours."
        )
