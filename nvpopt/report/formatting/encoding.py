"""Text for a stream that cannot carry every character, such as a pipe in Windows-1252."""

from __future__ import annotations

import codecs
import unicodedata

IN_ASCII = "nvpopt-ascii"
"""An error handler for `str.encode` that keeps the meaning."""

_SIGNS = {
    "≤": "<=", "≥": ">=", "−": "-", "–": "-", "—": "-", "×": "x", "÷": "/", "·": "*", "→": "->", "∞": "inf", "…": "...",
    "±": "+-", "²": "^2", "Σ": "sum of", "∫": "integral of", "⌊": "floor(", "⌋": ")", "⌈": "ceil(", "⌉": ")",
    "µ": "u", "€": "EUR", "£": "GBP", "¥": "JPY", "─": "-",
}  # fmt: skip


def _spelled(character: str) -> str:
    if character in _SIGNS:
        return _SIGNS[character]
    if character in "βθλμτφχσ":
        return unicodedata.name(character).split()[-1].lower().replace("lamda", "lambda")
    plain = unicodedata.normalize("NFKC", character)
    return plain if plain.isascii() else character.encode("ascii", "backslashreplace").decode()


def _replace(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


codecs.register_error(IN_ASCII, _replace)


def writable(text: str, stream: object) -> str:
    """The text as the stream will show it, so that it can be laid out at its true width."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return text.encode(encoding, IN_ASCII).decode(encoding)
