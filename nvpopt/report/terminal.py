"""A page as terminal text. Names are never read as markup."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text as RichText

from .blocks import Code, Lead, Section, Table, Text
from .encoding import writable

_PIPED_WIDTH = 118
_MOST_WRAPPED_ROWS = 300


def inert(text: str) -> str:
    """Text that stdout can carry, with no control characters, which a terminal would obey."""
    return writable(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\N{REPLACEMENT CHARACTER}", text), sys.stdout)


def _table(block: Table) -> RichTable:
    table = RichTable(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, show_header=any(block.header), padding=(0, 1, 0, 0)
    )
    used = [i for i in range(len(block.header)) if block.header[i] or any(row[i] for row in block.rows)]
    for index in used:
        name, numeric = block.columns[index]
        longest = max((len(row[index]) for row in block.rows), default=0)
        whole = min(longest, 34) if numeric or not any(" " in row[index] for row in block.rows) else None
        table.add_column(
            RichText(inert(name)), justify="right" if numeric else "left", overflow="fold", min_width=whole
        )
    for row in block.rows:
        table.add_row(*(RichText(inert(row[index])) for index in used))
    return table


def _plain_table(block: Table) -> str:
    """Rich would take seconds to lay out thousands of rows."""
    rows = [[inert(cell) for cell in row] for row in [[name for name, _ in block.columns], *block.rows]]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    pads = [str.rjust if numeric else str.ljust for _, numeric in block.columns]
    return "\n".join(
        "  ".join(pad(cell, width) for pad, cell, width in zip(pads, row, widths, strict=True)) for row in rows
    )


def show(title: str | None, sections: Iterable[Section]) -> None:
    console = Console(highlight=False, markup=False, emoji=False, width=None if sys.stdout.isatty() else _PIPED_WIDTH)
    with console.capture() as captured:
        if title:
            console.print(RichText(inert(title), "bold underline"), end="\n\n")
        for section in filter(lambda section: section.in_terminal, sections):
            if section.title:
                console.print(RichText(inert(section.title), "bold"))
            for block in section.blocks:
                if isinstance(block, Lead):
                    console.print(
                        RichText(inert(block.text), "bold"), end="\n\n" if block is not section.blocks[-1] else "\n"
                    )
                elif isinstance(block, Text | Code):
                    console.print(RichText(inert(block.text.rstrip())), soft_wrap=isinstance(block, Code))
                elif isinstance(block, Table) and len(block.rows) > _MOST_WRAPPED_ROWS:
                    console.out(_plain_table(block), highlight=False)
                elif isinstance(block, Table):
                    console.print(_table(block), crop=False)
            console.print()
    print("\n".join(line.rstrip() for line in captured.get().rstrip().split("\n")))
