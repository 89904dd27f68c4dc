"""What an answer has not read, and how it read the rest."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...answers.records import TableAsRead, UnreadInput
from ..formatting.blocks import Block, Lead, Table, Text
from ..formatting.numbers import plural

_MOST_IN_LEAD = 6
"""More would bury the answer. The warnings and the report's inputs have them all."""


def opening_blocks(first: Block, unread: Sequence[UnreadInput]) -> list[Block]:
    """An answer's first paragraph, opening with what it does not rest on."""
    if not unread:
        return [first]
    sentences = ["Part of the input is unread.", *named_in_lead(unread)]
    if len(unread) > _MOST_IN_LEAD:
        others = ", ".join(dict.fromkeys(entry.subject or entry.place for entry in unread[_MOST_IN_LEAD:]))
        sentences.append(f"The warnings say more, of {others}.")
    if not isinstance(first, Lead):
        return [Lead(" ".join(sentences)), first]
    badge = f"Unread input; {first.badge.lower()}" if first.badge else ""
    return [Lead(" ".join([*sentences, first.text]), badge)]


def named_in_lead(unread: Sequence[UnreadInput]) -> list[str]:
    return [entry.text for entry in unread[:_MOST_IN_LEAD]]


def unread_blocks(unread: Sequence[UnreadInput]) -> Iterator[Block]:
    if unread:
        rows = [[entry.place, entry.problem, entry.remedy] for entry in unread]
        yield Table(["Where", "Unread", "Remedy"], rows)


def as_read_blocks(tables: Sequence[TableAsRead], understood: Sequence[str]) -> Iterator[Block]:
    for table in tables:
        yield Text(f"The table {table.table}, {plural(table.rows, 'row')} from {table.place}:")
        rows = []
        for column in table.columns:
            meaning = column.column or ("(ignored)" if column.ignored else "(NOT READ)")
            rows.append([meaning, column.header, column.unit, "; ".join(column.values)])
        yield Table(["Column", "From the header", "Unit", "First values"], rows)
    yield from map(Text, understood)
