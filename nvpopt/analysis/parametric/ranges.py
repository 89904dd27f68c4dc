"""The values that `--vary` names: lists, linear ranges and log ranges."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from ...study import limits, paths, values
from ...study.catalogue.loading import plain_tree
from ...study.errors import InputError, shown
from ...study.study import CheckedStudy

# LOW..HIGH:COUNT:SCALE. An end may have a unit, as in 1e-6/h, but is no list, mapping or path of a file.
_RANGE = re.compile(r"([^\[{:/\\]+?(?:/\s*\w+)?)\.\.([^\[{:/\\]+(?:/\s*\w+)?)(?::([^:]*))?(?::([^:]*))?")


def _items(text: str) -> list[str]:
    """Split at the commas that are outside brackets and quotes."""
    items, depth = [""], 0
    for token in re.findall(r"""\"[^"]*"|'[^']*'|.""", text, re.DOTALL):
        depth += (token in "[{") - (token in "]}")
        if token == "," and depth <= 0:
            items.append("")
        else:
            items[-1] += token
    return [item.strip() for item in items]


def _number(text: object, unit: str | None) -> Decimal:
    try:
        return values.number(text, "any", unit)
    except ValueError as error:
        raise ValueError(f"an end of the range {error}") from None


def _spread(match: re.Match[str], unit: str | None) -> list[Decimal]:
    low, high, count, scale = _number(match[1], unit), _number(match[2], unit), match[3], match[4]
    if count is None:
        if low != low.to_integral_value() or high != high.to_integral_value() or low > high:
            raise ValueError(f"say how many values to take, as in {match[0]}:11 or {match[0]}:11:log.")
        count = str(int(high - low) + 1)
    if not count.isascii() or not count.isdigit() or scale not in (None, "log"):
        raise ValueError("a range reads LOW..HIGH, LOW..HIGH:COUNT or LOW..HIGH:COUNT:log.")
    if len(count) > 9 or not (1 if low == high else 2) <= int(count) <= limits.GRID_POINTS:
        raise ValueError(f"a range has from 2 to {limits.GRID_POINTS:,} values.")
    if scale and min(low, high) <= 0:
        raise ValueError("a log range needs both ends above 0.")
    return _evenly(low, high, int(count), is_log=bool(scale))


def _evenly(low: Decimal, high: Decimal, count: int, is_log: bool) -> list[Decimal]:
    """The ends stay exact. The others are rounded, so that a decade is 0.01 and not 0.00999…"""
    if count == 1:
        return [low]
    first, last = (low.ln(), high.ln()) if is_log else (low, high)
    inner = []
    for step in range(1, count - 1):
        position = first + (last - first) * step / (count - 1)
        inner.append(Decimal(f"{position.exp():.12g}" if is_log else f"{position:.15g}"))
    return [low, *inner, high]


def _plain(value: Any) -> Any:
    """Numbers as numbers, for the JSON and the tables."""
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    try:
        return values.plain(values.number(value))
    except ValueError:
        return value


def check_path(study: CheckedStudy, path: str) -> None:
    """A path that names nothing would fail at every point, so it is an error of the command."""
    try:
        study.value(path)
    except InputError as error:
        if not path.endswith(("run_time", "time_to_failure", "coverage")) and not path.startswith("uncertain"):
            raise InputError(f"--vary {error}") from None


def _values_in(text: str, path: str, time_unit: str | None) -> list[Any]:
    """Raises ValueError with what is wrong."""
    read: list[Any] = []
    for item in _items(text):
        if not item:
            raise ValueError("a value is empty. Write them as in 0.95,0.97,0.99 or 100..500:5.")
        match = _RANGE.fullmatch(item)
        if match:
            read += map(values.plain, _spread(match, time_unit))
        else:
            read.append(_plain(paths.read_value(item, f"--vary {path}")))
        if len(read) > limits.GRID_POINTS:
            raise ValueError(f"there are more than {limits.GRID_POINTS:,} values. Take fewer.")
    return read


def axis(study: CheckedStudy, path: str, given: Any) -> list[Any]:
    """The values of one path, from the text of `--vary` or from a Python sequence."""
    if isinstance(given, str):
        try:
            points = _values_in(given, path, study.spec.time_unit)
        except InputError:
            raise
        except ValueError as error:
            raise InputError(f"--vary {path}={shown(given)}: {error}") from None
    else:
        is_several = isinstance(given, Iterable) and not isinstance(given, Mapping)
        points = [_plain(plain_tree(item)) for item in (given if is_several else [given])]
    if not points:
        raise InputError(f"--vary {path}: there are no values. Give at least one.")
    # With an operator in each value, a path may add a requirement that the study lacks.
    adds_requirement = path.startswith("subject_to.") and all(str(value)[:1] in "<>≤≥" for value in points)
    if not adds_requirement:
        check_path(study, path)
    return points


def interval(study: CheckedStudy, path: str, ends: Any) -> tuple[float, float]:
    """The ends of a range, from LOW..HIGH or from a pair."""
    check_path(study, path)
    pair = ends.split("..") if isinstance(ends, str) else list(ends)
    try:
        if len(pair) != 2:
            raise ValueError("write a range, such as 100..1000.")
        low, high = (float(_number(end, study.spec.time_unit)) for end in pair)
        if not low < high:
            raise ValueError("the low end must be below the high one.")
    except ValueError as error:
        raise InputError(f"--vary {path}: {error}") from None
    return low, high
