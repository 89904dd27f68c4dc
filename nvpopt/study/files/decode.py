"""Opening text files in whatever encoding they were saved."""

from __future__ import annotations

import codecs
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from .. import limits
from ..errors import InputError, shown, suggestion

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def first_bytes(path: Path, most: int) -> bytes:
    """The start of a file, once it is known to be a readable file of at most `most` bytes."""
    try:
        if not path.is_file():
            if path.exists():
                raise InputError(f"{path}: this is not a regular file. Name a file.")
            nearby = sorted(
                other.name for other in path.parent.glob("*") if other.suffix.lower() == path.suffix.lower()
            )
            raise InputError(f"{path}: no such file. {suggestion(path.name, nearby) if nearby else 'Check the path.'}")
        if (size := path.stat().st_size) > most:
            raise InputError(f"{path}: the file has {size / 2**20:,.0f} MB, and the limit is {most / 2**20:,.0f} MB.")
        with path.open("rb") as file:
            return file.read(4096)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{shown(path)}: cannot be read: {getattr(error, 'strerror', error)}.") from None


def _bad_line(path: Path, encoding: str) -> int | None:
    """The first line that `encoding` cannot decode."""
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    with path.open("rb") as file:
        try:
            while chunk := file.read(2**20):
                # Encoding it again fails on half a character, which a few encodings let through.
                line += decoder.decode(chunk).encode().count(b"\n")
            decoder.decode(b"", final=True)
        except UnicodeError as error:
            return line + chunk[: getattr(error, "start", 0)].count(b"\n")
    return None


def open_text(path: Path, most: int, notes: list[str], encoding: str | None = None) -> TextIO:
    """Open a text file. Without a byte-order mark it is UTF-8 or, with a note, Windows-1252."""
    head = first_bytes(path, most)
    if encoding is not None:
        try:
            "".encode(encoding)
        except (LookupError, ValueError):
            raise InputError(f"{path}: unknown encoding '{encoding}'. Examples are utf-8, cp1250 and cp932.") from None
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), encoding)
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    elif encoding is None and 0 in head:
        raise InputError(f"{path}: this is not a text file. Save it as UTF-8 text, or a table as CSV or xlsx.")
    line = _bad_line(path, encoding or "utf-8")
    if line and encoding is None and not _bad_line(path, "cp1252"):
        notes.append(
            f"{path}:{line}: this is not UTF-8, so it was read as Windows-1252. If names look wrong, save it as UTF-8."
        )
        encoding = "cp1252"
    elif line:
        raise InputError(f"{path}:{line}: this is not valid {encoding or 'UTF-8'} text. Save the file as UTF-8.")
    return path.open(encoding=encoding or "utf-8", newline="")


def limited_lines(file: TextIO, name: str) -> Iterator[str]:
    """The lines of a table, of which none may be too long. The file is closed after the last."""
    most = limits.LINE_CHARACTERS
    with file:
        for number, line in enumerate(iter(lambda: file.readline(most + len("\r\n")), ""), 1):
            if len(line) > most and len(line.rstrip("\r\n")) > most:
                raise InputError(
                    f"{name}:{number}: a line has more than {most:,} characters. Is it a table? Then shorten its cells."
                )
            yield line
