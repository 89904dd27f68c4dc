"""Whether words that `units` does not understand might still be a unit of time or of rate.

'MTBF (shifts)' must not be read as hours, and 'MTBF (Siemens)' must not be refused. In doubt the answer is yes: a
refusal costs an edit, and a wrong unit gives wrong figures.
"""

from __future__ import annotations

import re

from ..errors import closest
from ..units import read_unit

_OF_TIME = re.compile(
    r"""hour | hrs | year | (?<!to)day | week | month | minut | se[ck][ou]nd(?!ar) | annu | decad | centur | fortnight
      | quart | semest | trimest | stund | jahr | tage | monat | woche | heure | jour(?!nal) | shift | schicht | cycl
      | zykl | ciclo | thousand | illion
      | ^(?: dag(?:en|ar|er|e)? | uren | jaren | maand\w* | weken | tim(?:mar|er) | år | godz\w* | lata? | dni | rok\w*
           | tun(?:ti|tia) | vuo\w+ | saat | yıl | gün | hod(?:in\w*)? | anno | ora | giorno | settiman\w )$""",
    re.VERBOSE,
)
"""Pieces of words, which also find 'workdays' and 'Betriebsstunden'."""
_OF_USE = re.compile(
    r"(?:k?m|mile|kilomet\w+|mission|flight|sortie|landing|sprint|tick|step|start|op|operation|actuation|rev|revolution"
    r"|demand|run|request|call|trip|batch|period|term|season|turn)(?:e?s)?"
)
"""What a life is counted in, if not in time."""
_USUAL = ("hours", "years", "months", "weeks", "days", "minutes", "seconds")
_AS_A_MISSPELLING = 0.75
_SOURCES = ("returns", "specs", "results", "values", "figures", "records", "logs", "estimates", "datasheets")
_ARTICLES = ("a", "an")
_PER_SOMETHING = re.compile(r"(?:/|\b(?:[Pp]er|pro|par|por)\b)\s*(?!(?:the|our|an?|spec\w*|contract|quote)\b)[a-z]")
_LAST_LATIN_LETTER = "\u024f"


def _names_a_unit(word: str) -> bool:
    unit = read_unit(word)
    if unit is not None and (unit.period or unit.factor != 1):
        return True
    word = word.lower()
    if _OF_TIME.search(word) or _OF_USE.fullmatch(word):
        return True
    is_foreign_script = max(word) > _LAST_LATIN_LETTER
    return is_foreign_script or closest(word, _USUAL, _AS_A_MISSPELLING) is not None


def _has_the_form_of_a_unit(word: str) -> bool:
    """A symbol such as 'Bh', 'ky' or 'EFH', or a plural that is no name."""
    if len(word) <= 2:
        return True
    if len(word) <= 4 and word.isupper():
        return word.endswith(("H", "FC"))
    if len(word) == 3:
        return word.endswith("s") or not re.search("[aeiou]", word.lower())
    is_plural = word.endswith("s") and not word.endswith(("ss", "is", "us"))
    return word.islower() and is_plural and word not in _SOURCES


def might_be_a_unit(text: str) -> bool:
    if re.search(r"[\d%‰×^⁻]", text) or _PER_SOMETHING.search(text):
        return True
    words = re.findall(r"[^\W\d_]+", text)
    if len(words) > 1:
        words = [word for word in words if word not in (*_ARTICLES, "in", "per")]
    if len(words) == 1 and _has_the_form_of_a_unit(words[0]):
        return True
    return any(map(_names_a_unit, words))
