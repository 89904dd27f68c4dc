"""A page as terminal text. Names are never read as markup."""

from __future__ import annotations

import os
import re
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator

from rich.console import Console

from ..formatting.blocks import KEY, Block, Caveat, Code, Lead, Section, Table, Text
from ..formatting.encoding import writable
from ..formatting.text_tables import table_lines, wrapped

_PIPED_WIDTH = 118


def inert(text: str) -> str:
    """Text that stdout can carry, with no control characters, which a terminal would obey."""
    return writable(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\N{REPLACEMENT CHARACTER}", text), sys.stdout)


def _plain(text: str) -> str:
    return inert(KEY.sub(r"\1", text))


def _width() -> int:
    """COLUMNS holds for piped output too."""
    stated = os.environ.get("COLUMNS", "")
    if stated.isdecimal() and int(stated) >= 20:
        return int(stated)
    return max(shutil.get_terminal_size().columns, 20) if sys.stdout.isatty() else _PIPED_WIDTH


def _lines(block: Block, width: int) -> list[str]:
    if isinstance(block, Table):
        return table_lines(Table([*map(_plain, block.header)], [[*map(_plain, row)] for row in block.rows]), width)
    if isinstance(block, Code):
        return inert(block.text.rstrip()).split("\n")
    return wrapped(_plain(block.text), width) if isinstance(block, Lead | Text) else []


def _can_be_bold() -> bool:
    console = Console(highlight=False, markup=False, emoji=False)
    return bool(console.is_terminal and console.color_system and not console.legacy_windows)


def _is_list(block: Block) -> bool:
    """A table with no header, which a note below it would seem to continue."""
    return isinstance(block, Table) and not any(block.header)


def _section_lines(section: Section, width: int, bold: Callable[[str], str]) -> Iterator[str]:
    previous = None
    for block in section.blocks:
        lines = _lines(block, width)
        if not lines:
            continue
        if previous is not None and (
            isinstance(block, Table) or isinstance(previous, Lead | Caveat) or _is_list(previous)
        ):
            yield ""
        yield from map(bold, lines) if isinstance(block, Lead) else lines
        previous = block


def show(title: str | None, sections: Iterable[Section], details: bool = False) -> None:
    """Without `details`, a last line names the sections that are left out."""
    width, can_be_bold = _width(), _can_be_bold()

    def bold(line: str) -> str:
        return f"\x1b[1m{line}\x1b[0m" if can_be_bold else line

    lines = [bold(inert(title)), ""] if title else []
    left_out = []
    for section in sections:
        body = list(_section_lines(section, width, bold))
        if not body:
            continue  # It has only pictures.
        if section.is_detail and not details:
            left_out.append(section.title)
            continue
        if section.title:
            lines.append(bold(inert(section.title)))
        lines += [*body, ""]
    if left_out:
        lines += wrapped(inert(f"--details adds: {', '.join(left_out)}."), width)
    print(writable("\n".join(lines).rstrip(), sys.stdout))
