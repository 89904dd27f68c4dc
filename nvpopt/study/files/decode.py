"""Opening text files in whatever encoding they were saved."""

from __future__ import annotations

import codecs
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TextIO

from .. import limits
from ..errors import InputError, shown, suggestion

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),  # it begins with UTF-16's, so it must come first
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]

_MEGABYTE = 2**20
_HEAD_BYTES = 4096
"""Enough to tell what kind of file it is."""


def _no_file(path: Path) -> InputError:
    if path.exists():
        return InputError(f"{path}: this is not a regular file. Name a file.")
    of_same_type = [other.name for other in path.parent.glob("*") if other.suffix.lower() == path.suffix.lower()]
    if not of_same_type:
        return InputError(f"{path}: no such file. Check the path.")
    return InputError(f"{path}: no such file. {suggestion(path.name, sorted(of_same_type))}")


def first_bytes(path: Path, most: int) -> bytes:
    """The start of a file, once it is known to be a readable file of at most `most` bytes."""
    try:
        if not path.is_file():
            raise _no_file(path)
        size = path.stat().st_size
        if size > most:
            raise InputError(
                f"{path}: the file has {size / _MEGABYTE:,.0f} MB, and the limit is {most / _MEGABYTE:,.0f} MB."
            )
        with path.open("rb") as file:
            return file.read(_HEAD_BYTES)
    except InputError:  # which is a ValueError too
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"{shown(path)}: cannot be read: {reason}.") from None


def _bad_line(path: Path, encoding: str) -> int | None:
    """The first line that `encoding` cannot decode."""
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    with path.open("rb") as file:
        try:
            while chunk := file.read(_MEGABYTE):
                # Encoding it again fails on half a character, which a few encodings let through.
                line += decoder.decode(chunk).encode().count(b"\n")
            decoder.decode(b"", final=True)
        except UnicodeError as error:
            sound_bytes = getattr(error, "start", 0)
            return line + chunk[:sound_bytes].count(b"\n")
    return None


def _evident_encoding(path: Path, head: bytes, stated: str | None) -> str | None:
    """That of a byte-order mark, or else the stated one, or else UTF-16 if the bytes look like it."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    if stated is not None:
        return stated

    # In UTF-16, one byte of each Latin letter is 0. No other text has such bytes.
    if head.count(0) > len(head) // 4:
        zeros_come_second = head[1::2].count(0) > head[::2].count(0)
        return "utf-16-le" if zeros_come_second else "utf-16-be"
    if 0 in head:
        raise InputError(f"{path}: this is not a text file. Save it as UTF-8 text, or a table as CSV or xlsx.")
    return None


def open_text(path: Path, most: int, notes: list[str], encoding: str | None = None) -> TextIO:
    """Open a text file. Without a byte-order mark it is UTF-8 or, with a note, Windows-1252."""
    head = first_bytes(path, most)
    if encoding is not None:
        try:
            "".encode(encoding)
        except (LookupError, ValueError):
            raise InputError(f"{path}: unknown encoding '{encoding}'. Examples are utf-8, cp1250 and cp932.") from None
    encoding = _evident_encoding(path, head, encoding)

    bad_line = _bad_line(path, encoding or "utf-8")
    if bad_line is None:
        return path.open(encoding=encoding or "utf-8", newline="")
    if encoding is not None or _bad_line(path, "cp1252"):
        raise InputError(f"{path}:{bad_line}: this is not valid {encoding or 'UTF-8'} text. Save the file as UTF-8.")
    notes.append(
        f"{path}:{bad_line}: this is not UTF-8, so it was read as Windows-1252. If names look wrong, save it as UTF-8."
    )
    return path.open(encoding="cp1252", newline="")


def limited_lines(file: TextIO, name: str) -> Iterator[str]:
    """The lines of a table, of which none may be too long. The file is closed after the last."""
    most = limits.LINE_CHARACTERS
    next_line = partial(file.readline, most + len("\r\n"))  # so that an endless line never fills the memory
    with file:
        for number, line in enumerate(iter(next_line, ""), 1):
            if len(line) > most and len(line.rstrip("\r\n")) > most:
                raise InputError(
                    f"{name}:{number}: a line has more than {most:,} characters. Is it a table? Then shorten its cells."
                )
            yield line
