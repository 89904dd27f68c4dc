"""The names of currencies, and the thousands and millions that may be written on to them, as in k€."""

from __future__ import annotations

import re
from decimal import Decimal

_CODES = "USD EUR GBP JPY CHF CAD AUD NZD CNY RMB INR SEK NOK DKK PLN CZK HUF BRL MXN KRW SGD HKD ZAR TRY ILS"
_SIGNS = {
    "€": "EUR",
    "euro": "EUR",
    "euros": "EUR",
    "£": "GBP",
    "₹": "INR",
    "₩": "KRW",
    "US$": "USD",
    "R$": "BRL",
    "A$": "AUD",
    "C$": "CAD",
    "CA$": "CAD",
    "zł": "PLN",
    "Kč": "CZK",
    "dollars": "$",
}
_SHARED_SIGNS = {"$": "USD CAD AUD NZD MXN SGD HKD", "¥": "JPY CNY RMB", "kr": "SEK NOK DKK"}
"""Each of these stands for several currencies, so it is kept as it is until a code says which."""
_NAMES = {name.lower(): name for name in [*_CODES.split(), *_SHARED_SIGNS]}
_NAMES |= {sign.lower(): code for sign, code in _SIGNS.items()}

PREFIXES = {"": Decimal(1), "k": Decimal(1000), "M": Decimal(1_000_000)}
_PREFIX_SPELLINGS = {"": "", "k": "k", "t": "k", "m": "M"}  # German accounts write T€ for a thousand euros
_ANY_NAME = "|".join(re.escape(name) for name in sorted(_NAMES, key=len, reverse=True))
_LETTER = r"[^\W\d_]"
# A name is a word of its own, but a sign may have a letter next to it, as in $k.
_CURRENCY = re.compile(rf"(?<!{_LETTER})([km]?|t(?=€|eur))({_ANY_NAME})(?:(?<!{_LETTER})|(?!{_LETTER}))", re.IGNORECASE)


def split_currency(text: str) -> tuple[str, str]:
    """The text without its currency, and that currency: a code such as EUR or kEUR, a bare sign such as $, or ''."""
    match = _CURRENCY.search(text)
    if not match:
        return text, ""
    before = text[: match.start()].rstrip()
    after = text[match.end() :]
    if not after.startswith(" /"):
        after = after.lstrip()
    if before and after[:1].isalpha():
        after = f" {after}"
    currency = _PREFIX_SPELLINGS[match[1].lower()] + _NAMES[match[2].lower()]
    return (before + after).strip(), currency


def split_prefix(currency: str) -> tuple[str, str]:
    """'k' and 'EUR' for kEUR. The first is a key of `PREFIXES`."""
    prefix, rest = currency[:1], currency[1:]
    name = rest.partition("/")[0]
    if prefix in PREFIXES and (not name or name in _NAMES.values()):
        return prefix, rest
    return "", currency


def prefix_of(multiple: Decimal) -> str:
    """'k' for 1000."""
    return next(prefix for prefix, value in PREFIXES.items() if value == multiple)


def one_currency(first: str, second: str) -> str | None:
    """The more exact of two names for one currency, or None if they are two currencies."""
    for vague, exact in ((first, second), (second, first)):
        if not vague or vague == exact:
            return exact
        for sign, codes in _SHARED_SIGNS.items():
            if sign in vague and any(vague.replace(sign, code) == exact for code in codes.split()):
                return exact
    return None
