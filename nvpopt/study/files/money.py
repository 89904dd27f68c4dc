"""Amounts of money: their currency, and that a study has only one."""

from __future__ import annotations

import re

_CODES = "USD EUR GBP JPY CHF CAD AUD NZD CNY RMB INR SEK NOK DKK PLN CZK HUF BRL MXN KRW SGD HKD ZAR TRY ILS"
_SIGNS = {
    "€": "EUR",
    "£": "GBP",
    "₹": "INR",
    "₩": "KRW",
    "US$": "USD",
    "R$": "BRL",
    "A$": "AUD",
    "C$": "CAD",
    "CA$": "CAD",
}
_SIGNS |= {"zł": "PLN", "Kč": "CZK", "euro": "EUR", "euros": "EUR", "dollars": "$"}
_SHARED_SIGNS = {"$": "USD CAD AUD NZD MXN SGD HKD", "¥": "JPY CNY RMB", "kr": "SEK NOK DKK"}
_NAMES = {name.lower(): code for name, code in (_SIGNS | {x: x for x in [*_CODES.split(), *_SHARED_SIGNS]}).items()}
_CURRENCY = re.compile(
    rf"(?<![^\W\d_])([kKM]?)({'|'.join(map(re.escape, sorted(_NAMES, key=len, reverse=True)))})(?![^\W\d_])", re.I
)


def split_currency(text: str) -> tuple[str, str]:
    """The text without its currency, and that currency: a code such as EUR or kEUR, a bare sign such as $, or ''."""
    if not (match := _CURRENCY.search(text)):
        return text, ""
    rest = (
        text[: match.start()].rstrip() + " " * text[match.end() :].startswith(" /") + text[match.end() :].lstrip()
    ).strip()
    return rest, match[1].replace("K", "k").replace("m", "M") + _NAMES[match[2].lower()]


def one_currency(first: str, second: str) -> str | None:
    """The more exact of two names for one currency, or None if they are two currencies."""
    for sign, code in ((first, second), (second, first)):
        if not sign or sign == code:
            return code
        for bare, codes in _SHARED_SIGNS.items():
            if bare in sign and any(sign.replace(bare, each) == code for each in codes.split()):
                return code
    return None
