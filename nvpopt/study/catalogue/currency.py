"""A study's one currency. Amounts may be written with it anywhere; it is taken off them, and kept for the report."""

from __future__ import annotations

import re
from collections.abc import Iterator

from ..document import Document, Keys
from ..files.money import one_currency, split_currency
from ..values import SECONDS
from .loading import money_per_call, table_keys

_PER_TIME = re.compile(r"\s*(?:/|per\s)\s*(\w+)$")


_COLUMNS = ("cost", "team_cost", "test_cost")


def _amounts(document: Document) -> Iterator[Keys]:
    columns = dict.fromkeys([*_COLUMNS, *money_per_call(document)])
    for keys in table_keys(document):
        rows = document.get(keys)
        for index, row in enumerate(rows if isinstance(rows, list) else ()):
            yield from ((*keys, index, key) for key in columns if isinstance(row, dict) and key in row)
    yield from (("costs", key) for key in ("operation", "downtime"))
    listed = document.get(("subject_to",))
    for keys in [("subject_to", i) for i in range(len(listed))] if isinstance(listed, list) else [("subject_to",)]:
        if re.search(r"(_cost|_per_request)\s*[<>≤≥]", str(document.get(keys))):
            yield keys


def _split(keys: Keys, text: str) -> tuple[str, str]:
    if keys[0] == "subject_to":
        start = max(map(text.rfind, "=≤≥")) + 1
        limit, currency = split_currency(text[start:])
        return f"{text[:start]} {limit}", currency
    amount, currency = split_currency(text)
    if keys[-1] == "cost" and (period := _PER_TIME.search(amount)) and period[1] in SECONDS:
        return amount[: period.start()], f"{currency}/{period[1]}"
    return amount, currency


def settle_currency(document: Document) -> Iterator[str]:
    """Take the currency off every amount, and note it under `currency`. Yields the errors."""
    stated = str(document.get(("currency",)) or "")
    kept, place = stated if "/" in stated else split_currency(stated)[1] or stated, document.place("currency")
    amounts, changes = list(_amounts(document)), {}
    for keys in amounts:
        if not isinstance(text := document.get(keys), str) or text.replace(".", "").isdigit():
            continue
        amount, currency = _split(keys, text)
        if currency and (both := one_currency(kept, currency)) is None:
            yield (
                f"{document.place(*keys)}: this amount is in {currency}, and {place} has {kept}. Convert all to "
                f"one currency."
            )
            return
        if currency:
            changes[keys], place, kept = amount, place if kept else document.place(*keys), both or kept
    for table in {keys[:-2] for keys in changes if len(keys) > 2}:
        rows = [dict(row) if isinstance(row, dict) else row for row in document.get(table)]
        for keys in [keys for keys in changes if keys[:-2] == table]:
            rows[keys[-2]][keys[-1]] = changes.pop(keys)
        document.put(table, rows)
    for keys, amount in changes.items():
        document.put(keys, amount)
    if kept != stated:
        document.put(("currency",), kept, place)
    running = [keys for keys in amounts if keys[0] != "subject_to" and keys[-1] != "cost"] if "/" in kept else []
    if mixed := [keys for keys in running if document.get(keys) not in (None, 0, "0")]:
        yield (
            f"{place}: cost is for each {kept.partition('/')[2]}, and cannot be added to {mixed[0][-1]} over "
            f"the horizon. "
            "Give what is paid over time as team_cost, and what is paid once as cost."
        )
