"""The one grammar of units, for headers, cells, number formats and limits alike.

A unit is a numerator, and may have a denominator after `/` or `per`. Each of them is a row of these, all optional:

    a power of ten   1000, 1e-9, ×10⁻⁶, k, million
    a currency       €, USD, k$
    a share          %, ‰, ppm
    a time           h, yrs, Stunden; or its inverse: h⁻¹, FIT, p.a.
    what is counted  failures, demand, each; it changes nothing

So `%/1000 h`, `1E-9/h`, `failures per million hours` and `$k/month` need no rule of their own. Text with any other word
is no unit, and nothing of it is used.
"""

from __future__ import annotations

import re
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

from .money import PREFIXES, split_currency, split_prefix

Dimension = Literal["none", "time", "rate"]

_PERIODS = [
    # Seconds; the names that a study's own unit keeps; and other spellings, which stand for the first name.
    ("1e-9", "ns", "nsec nanosecond nanoseconds"),
    ("1e-6", "us µs μs", "usec µsec μsec microsecond microseconds"),
    ("1e-3", "ms msec", "msecs millisecond milliseconds millis"),
    ("1", "s sec second seconds", "secs sek sekunden secondes segundos"),
    ("60", "min minute minutes", "mins minuten minutos"),
    ("3600", "h hr hrs hour hours", "std stunde stunden heure heures hora horas ore uur"),
    ("86400", "d day days", "dy dys tag tage jour jours día días dias giorni"),
    ("604800", "wk week weeks", "w wks woche wochen semaine semaines semana semanas"),
    ("2628000", "mo month months", "mos mon mth mths mnth mnths monat monate mois mes meses mesi"),
    ("31536000", "y yr year years", "yrs a annum jahr jahre an ans année années año años anos anni jaar"),
]
SECONDS = {name: Decimal(seconds) for seconds, names, _ in _PERIODS for name in names.split()}
"""A year has 365 days, and a month is a twelfth of it."""
_PERIOD_NAMES = {word: names.split()[0] for _, names, spellings in _PERIODS for word in spellings.split()}
_PERIOD_NAMES |= {name: name for name in SECONDS}

_ONE = Decimal(1)
_BILLION = Decimal("1e9")
_PERCENT = Decimal("0.01")


class Unit(NamedTuple):
    """A number in this unit is `factor` times as large when counted in, or for each, `period`."""

    dimension: Dimension = "none"
    period: str = ""
    """A key of `SECONDS`, for a time or a rate."""
    multiple: Decimal = _ONE
    """The power of ten in the numerator: 1000 for k$."""
    share: Decimal = _ONE
    """0.01 for %."""
    per: Decimal = _ONE
    """The power of ten in the denominator: 10⁹ for FIT."""
    currency: str = ""

    @property
    def factor(self) -> Decimal:
        return self.multiple * self.share / self.per

    def written(self, number: str) -> str:
        """A plain number in this unit, as text that `read_unit` understands. It leaves out the currency."""
        if self == _FIT:
            return f"{number} FIT"
        if self == Unit(share=_PERCENT):
            return f"{number} %"
        if self.factor != 1:
            number = scaled(number, self.factor)
        if self.dimension == "rate":
            return f"{number} /{self.period}"
        return f"{number} {self.period}".rstrip()


_FIT = Unit("rate", "h", per=_BILLION)


def _spelt(words: str, unit: Unit) -> dict[str, Unit]:
    return dict.fromkeys(words.split(), unit)


_WORDS = {
    **_spelt("k thousand thousands tsd", Unit(multiple=Decimal(1000))),
    **_spelt("million millions mio mn mln", Unit(multiple=Decimal(1_000_000))),
    **_spelt("billion billions bn", Unit(multiple=_BILLION)),
    **_spelt("% percent percentage pct prozent", Unit(share=_PERCENT)),
    **_spelt("‰ permille", Unit(share=Decimal("1e-3"))),
    **_spelt("ppm", Unit(share=Decimal("1e-6"))),
    **_spelt("fit fits", _FIT),
    **_spelt("fpmh", Unit("rate", "h", per=Decimal(1_000_000))),
    **_spelt("hourly", Unit("rate", "h")),
    **_spelt("daily", Unit("rate", "d")),
    **_spelt("weekly", Unit("rate", "wk")),
    **_spelt("monthly", Unit("rate", "mo")),
    **_spelt("yearly annual annually pa", Unit("rate", "y")),
    **_spelt("in of x every cpu operating calendar", Unit()),
    **_spelt("fraction ratio decimal probability", Unit()),
    **_spelt("failure failures f fault faults event events repair repairs trip trips outage outages", Unit()),
    **_spelt("demand demands run runs request requests call calls test tests", Unit()),
    **_spelt("each ea unit units piece pieces pc pcs item items copy", Unit()),
    **{word: Unit("time", name) for word, name in _PERIOD_NAMES.items()},
}
_LONGEST = 80
"""Characters. No unit is longer, and a long cell must not take long to refuse."""
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺−–", "0123456789-+--")
_PER = re.compile(r"/|\b(?:per|pro|par|por)\b", re.IGNORECASE)
_TOKEN = re.compile(
    r"""\s*(?:
        (?:10\s*(?:\^|\*\*)\s*|10(?=-)|(?:1(?:\.0+)?)?[eE])(?P<exponent>[+-]?\d{1,2})(?![\d.])
      | (?P<digits>1(?:[, ]?000|0)*|['’]?000['’]?s?)(?![\d.,]|[eE][+-]?\d)
      | (?P<word>[^\W\d_]+|[%‰])\.?(?P<inverse>\s*\^?-1(?!\d))?
      | [×*·]
    )""",
    re.VERBOSE,
)
"""It does not match 10E-6, which many write for 10⁻⁶ and which is 10⁻⁵."""


def scaled(number: str, factor: Decimal) -> str:
    """The text of a plain number times a power of ten. No digit is lost, however many it has."""
    sign, digits, exponent = Decimal(number.replace("−", "-")).as_tuple()
    product = Decimal((sign, digits, int(exponent) + factor.adjusted()))
    if abs(product.adjusted()) < 12 and int(product.as_tuple().exponent) > 0:
        return f"{product:f}"  # 12000, and not 1.2E+4
    return str(product)


def period_name(word: str) -> str | None:
    """The key of `SECONDS` for any spelling of a unit of time."""
    return _PERIOD_NAMES.get(word.strip().lower())


def _word(word: str, lone_m_is_million: bool) -> Unit | None:
    if word == "M" or (word in ("m", "MM", "mm") and lone_m_is_million):
        return Unit(multiple=PREFIXES["M"])
    if word.lower() in _WORDS:
        return _WORDS[word.lower()]
    prefix = word[0].replace("K", "k")
    if prefix in PREFIXES and word[1:].lower() in ("h", "hr", "hrs", "hours"):
        return Unit("time", "h", multiple=PREFIXES[prefix])
    return None


def _inverse(unit: Unit) -> Unit | None:
    """For each so much. Only a time or a count can be a denominator, and neither a share nor a fraction of one."""
    if unit.dimension == "rate" or unit.share != 1 or unit.multiple < 1:
        return None
    if unit.dimension == "time":
        return Unit("rate", unit.period, per=unit.multiple)
    return Unit(per=unit.multiple)


def _product(first: Unit, second: Unit) -> Unit | None:
    """None for two times or two shares, which no column holds."""
    if (first.period and second.period) or (first.share != 1 and second.share != 1):
        return None
    timed = first if first.period else second
    multiple = first.multiple * second.multiple
    return Unit(timed.dimension, timed.period, multiple, first.share * second.share, first.per * second.per)


def _token(match: re.Match[str], lone_m_is_million: bool) -> Unit | None:
    if match["exponent"]:
        return Unit(multiple=_ONE.scaleb(int(match["exponent"])))
    if match["digits"]:
        return Unit(multiple=_ONE.scaleb(match["digits"].count("0")))
    if not match["word"]:
        return Unit()
    unit = _word(match["word"], lone_m_is_million)
    if unit is not None and match["inverse"]:
        return _inverse(unit)
    return unit


def _side(text: str, lone_m_is_million: bool) -> Unit | None:
    """A numerator or a denominator."""
    text = text.rstrip()
    unit: Unit | None = Unit()
    position = 0
    while unit is not None and position < len(text):
        match = _TOKEN.match(text, position)
        token = _token(match, lone_m_is_million) if match else None
        if match is None or token is None:
            return None
        if match["digits"] and unit.period and not re.search("[x×*]", text[:position]):
            return None  # as in '1 h 10', where the 10 is no factor
        unit = _product(unit, token)
        position = match.end()
    return unit


def _plainly_spelt(text: str) -> str:
    """Without raised digits, brackets, and the dots and spaces within a word."""
    text = re.sub(r"10(?=[⁰-⁹¹²³⁺⁻])", "10^", text).translate(_RAISED)
    text = re.sub(r"(?<=[^\W\d_])\(s\)", "", text)
    text = re.sub(r"[()\[\]{}_\s]+", " ", text)
    text = re.sub(r"\bp\. ?a\b\.?", "pa", text, flags=re.IGNORECASE)
    text = re.sub(r"\bper (?=cent\b|mille\b)", "per", text, flags=re.IGNORECASE)
    return re.sub(r"\b[xX](?=[eE][+-]?\d)", "×", text)


@lru_cache(maxsize=1024)
def read_unit(text: str, money: bool = False) -> Unit | None:
    """The unit that `text` spells, or None. With `money` it may hold a currency, and a lone m is a million.

    >>> float(read_unit("%/1000 hrs").factor), read_unit("%/1000 hrs").dimension
    (1e-05, 'rate')
    """
    if len(text) > _LONGEST:
        return None
    numerator, *denominators = _PER.split(_plainly_spelt(text))
    prefix = currency = ""
    if money:
        numerator, currency = split_currency(numerator)
        prefix, currency = split_prefix(currency)
    unit = _side(f"{prefix} {numerator}", money)
    for denominator in denominators:
        below = _side(denominator, False) if denominator.strip() else None
        inverse = None if below is None else _inverse(below)
        if unit is None or inverse is None:
            return None
        unit = _product(unit, inverse)
    if unit is None:
        return None
    return unit._replace(currency=currency)
