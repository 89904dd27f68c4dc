"""What the text of a recorded answer says: a number, a list, or that there is no answer."""

from __future__ import annotations

import ast
import json
import re
import warnings
from contextlib import suppress
from decimal import Decimal, localcontext
from functools import lru_cache

from ..files.text import NO_VALUE, Unsaved, clean

EMPTY = 0
"""The number of the empty cell."""

_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
_IN_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]+)?")
_WHOLE_WITH_POINT = re.compile(r"(-?[0-9]+)\.0+")
_SEPARATOR = re.compile(r"[|;]|, | or ")
_ORNAMENTS = "()[]{}\"'`*.!$€£%"
_YES_AND_NO = {"true": "1", "yes": "1", "false": "0", "no": "0"}
_MARKS_OF_NOTHING = NO_VALUE | {"null", "nan", "<na>", "[invalid]"}
_EXCUSES = frozenset(
    {"none", "nil", "?", "??", "???", "unknown", "tbd", "todo", "missing", "unlabeled", "unlabelled", "invalid"}
    | {"error", "timeout", "abstain", "refused", "refusal", "skip", "skipped", "no answer", "no_answer", "no response"}
    | {"blank", "empty"}
)
_SPREADSHEET_ERROR = re.compile(r"#(?:[¡¿]?[^\W\d][\w/]*[!?]|NV|N/[A-Z]|N\.A\.)")
"""Such as #VALUE!, and #N/A in other languages."""
_QUOTED = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\"""")
_LONGEST_LIST = 10_000


class Spellings(dict[str, int]):
    """A number for each cell. Cells share one if they differ only in stray spaces, or as 7 does from 7.0."""

    def __init__(self) -> None:
        self._numbers = {"": EMPTY}
        self.texts = [""]
        """The text of each number."""
        self.unsaved: Unsaved | None = None
        """The first formula that was met without its value."""

    def __missing__(self, cell: str) -> int:
        if isinstance(cell, Unsaved) and self.unsaved is None:
            self.unsaved = cell
        text = clean(cell)
        whole = _WHOLE_WITH_POINT.fullmatch(text)
        if whole:
            text = whole[1]
        if text not in self._numbers:
            self._numbers[text] = len(self.texts)
            self.texts.append(text)
        self[cell] = self._numbers[text]
        return self[cell]


def by_value(text: str) -> str:
    """The form in which answers are compared: a number has one spelling, so 1,200 is 1200 and 1.2e3."""
    if _IN_THOUSANDS.fullmatch(text):
        text = text.replace(",", "")
    if not _NUMBER.fullmatch(text):
        return text
    with localcontext(prec=len(text), Emax=10**8, Emin=-(10**8)):
        return str(Decimal(text).normalize() or 0)


@lru_cache(maxsize=4096)
def value_of(cell: str) -> str:
    return by_value(clean(cell))


def has_leading_zero(text: str) -> bool:
    """Such a number may be a code."""
    return bool(re.fullmatch(r"0[0-9]+", text))


def loosely(text: str) -> str:
    """A form that is the same for answers which a person might take for one, such as `(b)` and `B`."""
    bare = "".join(text.casefold().split())
    if not _NUMBER.fullmatch(bare):
        bare = re.sub(r"(?<=\d)['’](?=\d{3})", "", bare.strip(_ORNAMENTS)) or bare
    bare = by_value(_YES_AND_NO.get(bare, bare))
    return by_value(bare.replace(",", "."))


def is_mark_of_nothing(text: str) -> bool:
    """It is how a program or a person writes an empty cell."""
    return text.lower() in _MARKS_OF_NOTHING


def is_excuse(text: str) -> bool:
    """It may say that there is no answer, but may as well be one."""
    return text.lower().strip("()[]<>") in _EXCUSES or bool(_SPREADSHEET_ERROR.fullmatch(text))


def _looks_like_a_list(text: str) -> bool:
    return text.startswith("[") and text.endswith("]")


def depends_on_the_table(text: str) -> bool:
    """Its meaning shows only in how the whole table uses it."""
    return is_mark_of_nothing(text) or is_excuse(text) or _looks_like_a_list(text)


def _parsed_list(text: str) -> object:
    """JSON, or else what Python prints, which is how lm-eval writes a list of targets."""
    with suppress(ValueError, RecursionError):
        return json.loads(text)
    if len(text) > _LONGEST_LIST:
        return None
    if not _QUOTED.sub("", text[1:-1]).strip():  # NumPy prints no commas, and Python would join the strings
        text = f"[{', '.join(_QUOTED.findall(text))}]"
    with suppress(ValueError, SyntaxError, TypeError, RecursionError, MemoryError), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of unknown escapes, as in LaTeX
        return ast.literal_eval(text)
    return None


def members(text: str) -> set[str] | None:
    """The answers in a list such as `["NYC", "New York"]`, each by value. None if the text is no such list."""
    if not _looks_like_a_list(text):
        return None
    parsed = _parsed_list(text)
    if not isinstance(parsed, list) or not all(isinstance(member, str | int | float) for member in parsed):
        return None
    return {value_of(str(member)) for member in parsed} - {""}


def has_parts(text: str) -> bool:
    return _looks_like_a_list(text) or bool(_SEPARATOR.search(text))


def pieces(text: str) -> set[str]:
    """The parts of a text such as `NYC | New York`, each by value."""
    parts = _SEPARATOR.split(text)
    bare_parts = [part.strip(" ()[]{}\"'") for part in parts]
    return set(map(value_of, [*parts, *bare_parts])) - {"", text}


@lru_cache(maxsize=4096)
def is_right(answer: str, truth: str) -> bool:
    """Going by these two cells alone."""
    answer, truth = value_of(answer), value_of(truth)
    return bool(answer) and (answer == truth or answer in (members(truth) or ()))
