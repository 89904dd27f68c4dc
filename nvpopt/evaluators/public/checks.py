"""From what a caller gives to arrays that a formula can trust. An error gives the argument, its value and the rule."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..chance import Chance

ChanceLike: TypeAlias = Chance | ArrayLike
"""A `Chance`, or plain probabilities of the good outcome."""

SUM_TOLERANCE = 1e-6
"""How far probabilities that should sum to 1 may miss it. Single precision and six printed digits pass."""
_OVERSHOOT = 1e-12
"""A computed probability may pass 1 by rounding, and must still be accepted as the next input."""


def require(name: str, values: Array, holds: ArrayLike, rule: str) -> None:
    """Refuse the first of the values for which the rule does not hold."""
    if np.all(holds):
        return
    position = np.argwhere(np.logical_not(holds))[0].tolist()
    label = name
    if position:
        label += str(position)
    raise ValueError(f"{label} is {values[tuple(position)]:.15g}; {rule}.")


def floats(name: str, given: ArrayLike) -> Array:
    """An array of floats, whatever their values."""
    try:
        return np.asarray(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a number, or an array of numbers with rows of equal length.") from error


def numbers(name: str, given: ArrayLike, *, finite: bool = True) -> Array:
    """Numbers of either sign. NaN is never one."""
    values = floats(name, given)
    require(name, values, ~np.isnan(values), "it must be a number")
    if finite:
        require(name, values, np.isfinite(values), "it must be finite")
    return values


def non_negative(name: str, given: ArrayLike, *, finite: bool = True) -> Array:
    """Rates, times and amounts."""
    values = numbers(name, given, finite=finite)
    require(name, values, values >= 0, "it cannot be negative")
    return values


def positive(name: str, given: ArrayLike, *, finite: bool = True) -> Array:
    values = numbers(name, given, finite=finite)
    require(name, values, values > 0, "it must be above 0")
    return values


def whole_numbers(name: str, given: ArrayLike, least: float = 0, most: float = np.inf) -> Array:
    """Counts and positions, as integers."""
    values = numbers(name, given)
    require(name, values, values == np.round(values), "it must be a whole number")
    require(name, values, values >= least, f"it must be at least {least}")
    require(name, values, values <= most, f"it must be at most {most}")
    return values.astype(np.int64)


def whole_number(name: str, given: ArrayLike, least: float = 0, most: float = np.inf) -> int:
    return int(single(name, whole_numbers(name, given, least, most)))


def probabilities(name: str, given: ArrayLike) -> Array:
    values = floats(name, given)
    require(name, values, (values >= 0) & (values <= 1 + _OVERSHOOT), "a probability lies from 0 to 1")
    return values


def chance(name: str, given: ChanceLike) -> Chance:
    """A `Chance` with sides of one shape. Plain numbers are the probabilities of the good outcome."""
    if isinstance(given, Chance):
        bad = probabilities(f"{name}.bad", given.bad)
        good = probabilities(f"{name}.good", given.good)
        good, bad = broadcast({f"{name}.good": good, f"{name}.bad": bad})
        total = good + bad
        require(f"the sum of good and bad in {name}", total, np.abs(total - 1) <= SUM_TOLERANCE, "it must be 1")
        return Chance(good, bad)
    if isinstance(given, list | tuple) and _holds_a_chance(given):
        # NumPy would read each pair as two probabilities of the good outcome.
        parts = [chance(f"{name}[{position}]", part) for position, part in enumerate(given)]
        return Chance(floats(name, [part.good for part in parts]), floats(name, [part.bad for part in parts]))
    good = np.minimum(probabilities(name, given), 1.0)
    return Chance(good, 1.0 - good)


def _holds_a_chance(given: object) -> bool:
    if isinstance(given, Chance):
        return True
    return isinstance(given, list | tuple) and any(map(_holds_a_chance, given))


def single(name: str, values: Array) -> float:
    """The one number that the argument must be."""
    shape(name, values, values.size == 1, "one number")
    return values.item()


def shape(name: str, values: Array, is_right: bool, expected: str) -> None:
    if not is_right:
        raise ValueError(f"{name} has the shape {values.shape}; it must be {expected}.")


def vector(name: str, values: Array) -> Array:
    """One number or a list of them, as an array with one axis."""
    shape(name, values, values.ndim <= 1, "one number or a list of numbers")
    return np.atleast_1d(values)


def slots_by_designs(name: str, values: Array) -> Array:
    """An entry for each version, as a matrix with a column for each design. A plain list is one design."""
    shape(name, values, values.ndim in (1, 2) and len(values) > 0, "(versions,) or (versions, designs)")
    if values.ndim == 1:
        return values[:, None]
    return values


def broadcast(arguments: dict[str, Array]) -> tuple[Array, ...]:
    """The arrays, given by name, in their common shape."""
    try:
        return tuple(np.broadcast_arrays(*arguments.values()))
    except ValueError as error:
        shapes = ", ".join(f"{name} {values.shape}" for name, values in arguments.items())
        raise ValueError(f"these shapes do not fit together: {shapes}.") from error


def instance(name: str, given: object, kind: type, remedy: str) -> None:
    if not isinstance(given, kind):
        raise ValueError(f"{name} has the type {type(given).__name__}; it must be {remedy}.")
