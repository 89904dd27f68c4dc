"""A study's one currency. Amounts may be written with it anywhere; it is taken off them, and kept for the report.

It has a scale too. Where all amounts are in k€, the study counts in k€. Where some are in €, all are brought to €.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from ..account import Unread
from ..document import Document, Keys
from ..errors import InputError, Place
from ..money import PREFIXES, one_currency, split_currency, split_prefix
from ..units import SECONDS, Unit, read_unit, scaled
from ..values import Ambiguous, split_number
from .columns import money_per_call, table_keys

_COLUMNS = ("cost", "team_cost", "test_cost", "partial_test_cost", "overhaul_cost")
_LIMIT_ON_MONEY = re.compile(r"(_cost|_per_request)\s*[<>≤≥]")
_LONE_PREFIX = re.compile(r"([kM]) (?=[\d.+-])")
"""As the readers write an amount under a header such as 'Cost (thousands)'."""


class _Amount(NamedTuple):
    """A value of the study that is money."""

    keys: Keys
    text: str
    """Without its currency."""
    currency: str = ""
    prefix: str | None = None
    """A key of `PREFIXES`, or None for a bare number, which counts in whatever the study does."""
    period: str = ""
    """For a `cost` that is paid each month, say, or a limit on such costs."""

    @property
    def is_limit(self) -> bool:
        return self.keys[0] == "subject_to"

    @property
    def is_zero(self) -> bool:
        return not re.search("[1-9]", self.text)


class _Currency(NamedTuple):
    """What a study counts in."""

    prefix: str
    name: str
    period: str

    def __str__(self) -> str:
        return self.prefix + self.name + (f"/{self.period}" if self.period else "")


def _keys_of_amounts(document: Document) -> Iterator[Keys]:
    columns = dict.fromkeys([*_COLUMNS, *money_per_call(document)])
    for table in table_keys(document):
        rows = document.get(table)
        for index, row in enumerate(rows if isinstance(rows, list) else ()):
            if isinstance(row, dict):
                yield from ((*table, index, column) for column in columns if column in row)
    yield ("costs", "operation")
    yield ("costs", "downtime")
    requirements = document.get(("subject_to",))
    candidates: list[Keys] = [("subject_to",)]
    if isinstance(requirements, list):
        candidates = [("subject_to", index) for index in range(len(requirements))]
    yield from (keys for keys in candidates if _LIMIT_ON_MONEY.search(str(document.get(keys))))


def _start_of_limit(requirement: str) -> int:
    return max(map(requirement.rfind, "=≤≥")) + 1


def _parsed(keys: Keys, text: str, may_be_periodic: bool) -> _Amount:
    text, label = split_currency(text.strip())
    lone_prefix = _LONE_PREFIX.match(text)
    if lone_prefix and not label:
        text, label = text[lone_prefix.end() :], lone_prefix[1]
    prefix, currency = split_prefix(label)
    number, unit_text = split_number(text) or (text, "")
    unit = read_unit(unit_text, money=True) or Unit()
    if not label and unit.multiple == 1 and not (unit.period and may_be_periodic):
        return _Amount(keys, text)

    period = ""
    if unit.dimension == "rate" and unit.factor == unit.multiple and may_be_periodic:
        period = unit.period
        text = Unit(multiple=unit.multiple).written(number)
    elif unit.multiple != 1:
        text = unit.written(number)
    # 10k is ten thousand, in a study that counts in thousands too.
    has_scale = bool(label) or unit.multiple != 1
    return _Amount(keys, text, currency, prefix if has_scale else None, period)


def _amount(document: Document, keys: Keys) -> _Amount | None:
    value = document.get(keys)
    if value is None or isinstance(value, Ambiguous):
        return None
    text = str(value)
    if keys[0] == "subject_to":
        return _parsed(keys, text[_start_of_limit(text) :], may_be_periodic=True)
    if not isinstance(value, str) or text.replace(".", "").isdigit():
        return _Amount(keys, text)
    return _parsed(keys, text, may_be_periodic=keys[-1] == "cost")


def _stated_currency(text: str) -> _Currency:
    """The study's own `currency`, which may be any word."""
    name, _, period = text.partition("/")
    if period and period not in SECONDS:
        return _Currency("", text, "")
    prefix, name = split_prefix(split_currency(name)[1] or name)
    return _Currency(prefix, name, period)


def _one_name(amounts: Sequence[_Amount], name: str, document: Document) -> str:
    first_place = document.place("currency")
    for amount in amounts:
        if amount.currency in ("", name):
            continue
        common = one_currency(name, amount.currency)
        if common is None:
            raise InputError(
                f"{document.place(*amount.keys)}: this amount is in {amount.currency}, and {first_place} has {name}. "
                "Convert all to one currency."
            )
        if not name:
            first_place = document.place(*amount.keys)
        name = common
    return name


def _note_on_bare(bare: _Amount, currency: str, document: Document) -> str:
    """Who writes a limit has the scale of the results in mind. A column with no scale may well be in ones."""
    place = document.place(*bare.keys)
    problem = f"amounts such as {bare.text} are taken in {currency}, like the study's others."
    if bare.is_limit or bare.keys[0] == "costs":
        return f"{place}: {problem}"
    remedy = f"Give their currency in the header, or confirm this with 'currency: {currency}'."
    return Unread("unit", place, str(bare.keys[-1]), problem, remedy)


def _one_prefix(amounts: Sequence[_Amount], document: Document) -> str:
    """The scale that all amounts share, or else none."""
    with_scale = {amount.prefix: amount for amount in amounts if amount.prefix is not None}
    bare = next((amount for amount in amounts if amount.prefix is None and not amount.is_zero), None)
    if len(with_scale) <= 1:
        prefix = next(iter(with_scale), "")
        if prefix and bare:
            document.notes.append(_note_on_bare(bare, prefix + with_scale[prefix].currency, document))
        return prefix
    if bare:
        first, second, *_ = [f"{prefix}{other.currency}" or "ones" for prefix, other in with_scale.items()]
        raise InputError(
            f"{document.place(*bare.keys)}: the amount {bare.text} could be in {first} or in {second}, since "
            "the study has both. Write it with its currency, or add a line 'currency: …'."
        )
    return ""


def _one_period(amounts: Sequence[_Amount], period: str, document: Document) -> str:
    """What costs are paid for, if they are rents. Those cannot be added to anything else."""
    periodic = [amount for amount in amounts if amount.period]
    periodic_costs = [amount for amount in periodic if not amount.is_limit]
    place: Place = document.place("currency")
    if periodic_costs and not period:
        period, place = periodic_costs[0].period, document.place(*periodic_costs[0].keys)
    for amount in amounts:
        is_paid_once = amount.keys[-1] == "cost" and amount.currency and not amount.period and periodic_costs
        if is_paid_once or (amount.period and SECONDS[amount.period] != SECONDS.get(period)):
            paid = [f"for each {name}" if name else "paid once" for name in (amount.period, period)]
            raise InputError(
                f"{document.place(*amount.keys)}: this amount is {paid[0]}, and the costs are {paid[1]}. "
                "Give all in one currency, and for one period."
            )
        if period and not amount.is_limit and amount.keys[-1] != "cost" and not amount.is_zero:
            raise InputError(
                f"{place}: cost is for each {period}, and cannot be added to {amount.keys[-1]} over the horizon. "
                "Give what is paid over time as team_cost, and what is paid once as cost."
            )
    return period


def _converted(amount: _Amount, prefix: str) -> str:
    parts = split_number(amount.text)
    if amount.prefix in (None, prefix) or parts is None:
        return amount.text
    number, unit_text = parts
    factor: Decimal = PREFIXES[amount.prefix or ""] / PREFIXES[prefix]
    return f"{scaled(number, factor)} {unit_text}".rstrip()


def _put_all(document: Document, texts: dict[Keys, str]) -> None:
    """Each table is copied once, however many of its cells change."""
    tables: dict[Keys, list[Any]] = {}
    for keys, text in texts.items():
        if keys[0] == "subject_to":
            requirement = str(document.get(keys))
            document.put(keys, f"{requirement[: _start_of_limit(requirement)]} {text}")
        elif keys[0] == "costs":
            document.put(keys, text)
        else:
            table, index, column = keys[:-2], keys[-2], keys[-1]
            if table not in tables:
                tables[table] = list(document.get(table))
            tables[table][index] = tables[table][index] | {column: text}
    for table, rows in tables.items():
        document.put(table, rows)


def settle_currency(document: Document) -> Sequence[str]:
    """Take the currency off every amount, and note it under `currency`. Returns the errors."""
    amounts = [amount for keys in _keys_of_amounts(document) if (amount := _amount(document, keys))]
    labelled = [amount for amount in amounts if amount.prefix is not None or amount.period]
    stated_text = str(document.get(("currency",)) or "")
    stated = _stated_currency(stated_text)
    try:
        name = _one_name(labelled, stated.name, document)
        prefix = stated.prefix if stated_text else _one_prefix(amounts, document)
        currency = _Currency(prefix, name, _one_period(amounts, stated.period, document))
    except InputError as error:
        # The schema would otherwise refuse each amount again, for its currency.
        _put_all(document, {amount.keys: amount.text for amount in labelled})
        return error.messages
    _put_all(document, {amount.keys: _converted(amount, prefix) for amount in labelled})
    if str(currency) != stated_text:
        place = document.place(*labelled[0].keys) if labelled and not stated_text else document.place("currency")
        document.put(("currency",), str(currency), place)
    return ()
