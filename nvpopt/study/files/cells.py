"""Stage 4: a cell as the text of a plain value. It settles the decimal mark, empty cells, durations and units."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from ..errors import InputError, Place
from ..values import Ambiguous
from .headers import Column, Kind, Unit
from .money import split_currency
from .text import NO_VALUE, Row, Typed, Unsaved, clean, filled

_DIGITS = re.compile(r"([+−-]?)([0-9][0-9.,'’\s]*?|[.,][0-9]+)((?:[eE][+−-]?[0-9]+)?\s*(?:[%/]|[^\W\d_]|$).*)")
_PLAIN_NUMBER = re.compile(r"[+−-]?[\d.]+([eE][+−-]?\d{1,4})?")
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")


def _marks(digits: str) -> tuple[str, str]:
    """The decimal mark and the grouping mark that `digits` shows. A lone mark that could be either is '?'."""
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", digits):
        return "?", ""
    if match := re.fullmatch(r"\d*([.,]?)\d*", digits):
        return match[1], ""
    if match := re.fullmatch(r"[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", digits):
        return match[2] or {".": ",", ",": "."}.get(match[1], ""), match[1]
    return "", ""


def _has_three_decimals(column: list[str]) -> bool:
    """Measurements that were all printed to three places, unlike round amounts in thousands."""
    cells = set(filled(column))
    return (
        len(cells) > 3 and all(re.fullmatch(r"\d+\.\d{3}", c) for c in cells) and sum(c[-1] != "0" for c in cells) > 1
    )


def with_decimal_points(columns: list[list[str]], measured: Collection[int] = ()) -> list[list[str]]:
    """Numeric columns, rewritten with decimal points and no grouping.

    A number such as 1,200 or 1.200 is read by what its column, or else the table, shows of the decimal mark. If
    nothing does, it is `Ambiguous`, unless its column is one of the `measured` and is printed to three places.
    """
    parsed = [
        [None if isinstance(c, Typed) or c.isdigit() else _DIGITS.fullmatch(c) for c in column] for column in columns
    ]
    marks = [[_marks(match[2]) if match else ("", "") for match in column] for column in parsed]
    shown_by = [{decimal for decimal, _ in column} - {"", "?"} for column in marks]
    result = []
    for number, (column, matches, found) in enumerate(zip(columns, parsed, marks, strict=True)):
        decimals, cells = shown_by[number] or set().union(*shown_by), list(column)
        if not decimals and number in measured and _has_three_decimals(column):
            decimals = {"."}
        for row, (match, (decimal, group)) in enumerate(zip(matches, found, strict=True)):
            if match is None or not (decimal or group):
                continue
            if decimal == "?" and not re.match(r"[eE][+−-]?\d", match[3]):
                if len(decimals) != 1:
                    cells[row] = Ambiguous(cells[row])
                    continue
                group = "" if match[2][-4] in decimals else match[2][-4]
            cells[row] = match[1] + (match[2].replace(group, "") if group else match[2]).replace(",", ".") + match[3]
        result.append(cells)
    return result


def tidied(cell: str, kind: Kind) -> str:
    """A cell without stray spaces, and empty if it says that it has no value."""
    if isinstance(cell, Typed | Unsaved):
        return cell
    cell = clean(cell)
    return "" if cell.lower() in NO_VALUE and (kind != "text" or cell.lower() != "na") else cell


def with_unit(cell: str, kind: Kind, unit: Unit) -> str:
    """A number with what its header says, unless it has a unit of its own. A duration such as 1:30 becomes seconds."""
    if kind == "time" and (parts := _CLOCK.fullmatch(cell)):
        days, first, second, third = (Decimal((each or "0").replace(",", ".")) for each in parts.groups())
        if unit.minutes_first and not parts[4]:
            return f"{60 * first + second} s"
        return f"{86400 * days + 3600 * first + 60 * second + third} s"
    if unit == Unit() or isinstance(cell, Ambiguous) or not _PLAIN_NUMBER.fullmatch(cell) or cell.count(".") > 1:
        return cell
    if unit.factor != 1 and re.search(r"\d", cell):
        cell = str(Decimal(cell.replace("−", "-")) * unit.factor)
    return f"{cell} {unit.suffix}".rstrip()


class Cells(NamedTuple):
    """The columns of a table by their keys, and the line of each row."""

    lines: list[int]
    columns: dict[str, list[str]]


def _refuse_formulas(cells: Iterable[str], lines: Iterable[int], file: str) -> None:
    for line, cell in zip(lines, cells, strict=True):
        if isinstance(cell, Unsaved):
            raise unsaved_error(cell, Place(file, line))


def unsaved_error(cell: Unsaved, place: Place) -> InputError:
    return InputError(
        f"{place}: the formula in {cell.cell} has no saved value. Open the file in a spreadsheet program and save it."
    )


def read_cells(
    rows: Iterable[Row], columns: Sequence[Column], kinds: Mapping[str, Kind], file: str, notes: list[str], others: bool
) -> Cells:
    """The columns in `kinds` and, if asked for, the `others`. Those must not sway the reading of the decimal mark."""
    wanted = {
        column.key: index for index, column in enumerate(columns) if column.key in kinds or (others and column.key)
    }
    rows = list(rows)
    lines, units = [line for line, _ in rows], {column.key: column.unit for column in columns}
    texts = {key: [tidied(row[index], kinds.get(key, "number")) for _, row in rows] for key, index in wanted.items()}
    for key in texts.keys() & kinds.keys():
        _refuse_formulas(texts[key], lines, file)
    currencies: dict[str, list[str]] = {}
    for key in [key for key in texts if kinds.get(key, "").startswith("money")]:
        split = [(cell, "") if isinstance(cell, Typed) else split_currency(cell) for cell in texts[key]]
        texts[key], currencies[key] = [cell for cell, _ in split], [own or units[key].currency for _, own in split]
    for keys in (
        [key for key in texts if kinds.get(key, "text") != "text"],
        [key for key in texts if key not in kinds],
    ):
        measured = [number for number, key in enumerate(keys) if key not in currencies]
        for key, settled in zip(keys, with_decimal_points([texts[key] for key in keys], measured), strict=True):
            doubtful = (i for i, cell in enumerate(texts[key]) if cell != settled[i] and _marks(cell)[0] == "?")
            if key in kinds and (row := next(doubtful, None)) is not None:
                notes.append(
                    f"{file}:{lines[row]}: {texts[key][row]} is read as {settled[row]}, like the other numbers."
                )
            texts[key] = settled
    for key, kind in kinds.items():
        if key in texts and kind != "text":
            if (
                kind == "time"
                and (
                    row := next(
                        (i for i, c in enumerate(texts[key]) if c.count(":") == 1 and _CLOCK.fullmatch(c)), None
                    )
                )
                is not None
            ):
                reading = "minutes and seconds" if units[key].minutes_first else "hours and minutes"
                notes.append(f"{file}:{lines[row]}: {key} such as {texts[key][row]} is read as {reading}.")
            texts[key] = [with_unit(cell, kind, units[key]) for cell in texts[key]]
    for key, names in currencies.items():  # the study checks that all its currencies are one
        texts[key] = [
            f"{name} {cell}" if name and cell and not isinstance(cell, Ambiguous) else cell
            for name, cell in zip(names, texts[key], strict=True)
        ]
    return Cells(lines, texts)
