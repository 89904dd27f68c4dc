"""Which columns of a table hold the names of the parts, their modules, their costs and their figures.

The reader of a study takes no risks with these. A first study can, since it spells out what it chose.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from ...study.catalogue.columns import is_money
from ...study.errors import InputError, Place
from ...study.files.headers import name_columns
from ...study.files.layout import Layout
from ...study.files.locate import PREVIEW
from ...study.files.tables import read_table
from ...study.files.text import clean, column_key
from ...study.readings import holds_numbers, qualifies_figures

_LIKE_A_MODULE = re.compile(
    r"module|sub_?system|system|function|stage|tier|role|group|category|assembly|section|layer|service|position|slot"
)
_LIKE_A_KIND_OF_PART = re.compile(r"component|equipment|element|device|type|class|item|part|unit")
"""Over cells that repeat, it names the module. Over cells that do not, it names the part."""
_LIKE_A_NAME = re.compile(
    r"name|model|part|product|sku|option|offer|variant|version|instance|article|ref|tag|(\b|_)id\b"
)
_SAYS_NO_MODULE = re.compile(
    r"vendor|supplier|manufacturer|maker|brand|provider|language|currency|region|zone|country|status|stock|lead|"
    r"note|comment|remark|source|date|cert"
)
_SUM_OF_COSTS = re.compile(r"total|sum|extended|annual|year|month|hour|maint|repair|ship|test")
_LIKE_A_FIGURE = {
    "mtbf": re.compile(r"mt[bt]f(?![a-z])(?!_d\b)|time_(between|to)_fail"),
    "mttr": re.compile(r"mttr|mdt|(repair|restore|restoration|recovery)_time|time_to_(repair|restore|recover)"),
    "availability": re.compile(r"(?<![a-z])(sla|uptime|availability)(?![a-z])"),
}
"""Words that tell what a column of numbers holds, wherever they stand in its header."""


class _EveryHeader(frozenset[str]):
    def __contains__(self, key: object) -> bool:
        return True


class Survey:
    """A table's cells by header, before any column has a meaning."""

    def __init__(self, path: Path, layout: Layout, sheet: str | None) -> None:
        table = read_table(path, replace(layout, ignored=_EveryHeader()), [], sheet)
        rows = [cells for _, cells in table.rows]
        self.layout = layout
        self.place: Place = table.place()
        self.cells = {
            column.header: [clean(cells[index]) for cells in rows]
            for index, column in enumerate(table.columns)
            if column.header
        }

    def meaning(self, header: str) -> str:
        """The column that the reader would take a header for, if it had no rival."""
        # Only the cells under a β show whether it is the Weibull shape that vouches for an η.
        headers = [header]
        if self.layout.key_of(header) == "weibull_scale":
            headers += [other for other in self.cells if self.layout.key_of(other) == "common_cause"]
        rows = list(zip(*(self.cells[name][:PREVIEW] for name in headers), strict=True))
        key = name_columns(headers, self.layout, self.place, [], rows, beside=self.cells)[0].key
        return key if key in self.layout.kinds else ""

    def known_as(self, key: str) -> list[str]:
        """The headers that mean a column, with that which is its very name first."""
        headers = [header for header in self.cells if self.meaning(header) == key]
        return sorted(headers, key=lambda header: column_key(header) != key)

    def labels(self) -> list[str]:
        """The headers of the columns that say something of every row, and hold no figure of the models."""
        full = [header for header, cells in self.cells.items() if all(cells)]
        return [header for header in full if self.meaning(header) in ("", "name", "module")]

    def is_text(self, header: str) -> bool:
        return not holds_numbers(self.cells[header])

    def repeats(self, header: str) -> bool:
        return len(set(self.cells[header])) < len(self.cells[header])

    def comes_in_blocks(self, header: str) -> bool:
        blocks = [cell for cell, _ in groupby(self.cells[header])]
        return 1 < len(blocks) == len(set(blocks))


def _like(pattern: re.Pattern[str], headers: Iterable[str]) -> list[str]:
    return [header for header in headers if pattern.search(column_key(header))]


def _names_within(survey: Survey, module: str | None) -> list[str]:
    """The headers that tell the rows of each module apart, the likeliest to be the names first."""
    labels = [header for header in survey.labels() if header != module]
    distinct = []
    for header in labels:
        rows = list(zip(survey.cells[module or header], survey.cells[header], strict=True))
        if len(set(rows)) == len(rows):
            distinct.append(header)
    texts = [header for header in distinct if survey.is_text(header)]
    known = [header for header in survey.known_as("name") if header in distinct]
    exact = [header for header in known if column_key(header) == "name"]
    # Numbers name a part only for want of words: 'Item' may just count the rows.
    known_texts = [header for header in known if header in texts]
    return [*exact, *known_texts, *_like(_LIKE_A_NAME, distinct), *texts, *known]


def _module_header(survey: Survey) -> str | None:
    if known := survey.known_as("module"):
        return known[0]
    # The cells of a module may be filled in its first row only. The reader then asks for the rest.
    unknown = [
        header for header, cells in survey.cells.items() if survey.meaning(header) in ("", "name") and any(cells)
    ]
    unknown = [header for header in unknown if header not in _like(_SAYS_NO_MODULE, unknown)]
    unknown = [header for header in unknown if not qualifies_figures(header, survey.cells[header])]
    named_so = [header for header in unknown if _LIKE_A_MODULE.fullmatch(column_key(header).removesuffix("_name"))]
    repeating = [header for header in unknown if survey.is_text(header) and survey.repeats(header)]
    full = [header for header in repeating if header in survey.labels()]
    leading = [header for header in list(survey.cells)[:2] if header in full and survey.comes_in_blocks(header)]
    candidates = [*named_so, *_like(_LIKE_A_MODULE, repeating), *_like(_LIKE_A_KIND_OF_PART, full), *leading]
    return next((header for header in candidates if _names_within(survey, header)), None)


def _cost_header(survey: Survey) -> str | None:
    unknown = [header for header in survey.cells if not survey.meaning(header) and not survey.is_text(header)]
    prices = [header for header in unknown if is_money(header) and not _SUM_OF_COSTS.search(column_key(header))]
    return next(iter([*survey.known_as("cost"), *prices, *filter(is_money, unknown)]), None)


def guessed_figures(survey: Survey) -> dict[str, str]:
    """The headers of figures that the reader would miss, such as 'Vendor MTBF (h)'. Of two, neither is taken."""
    unknown = [header for header in survey.cells if not survey.meaning(header) and not survey.is_text(header)]
    guessed = {}
    for key, pattern in _LIKE_A_FIGURE.items():
        headers = _like(pattern, unknown)
        if len(headers) == 1 and key in survey.layout.kinds and not survey.known_as(key):
            guessed[key] = headers[0]
    return guessed


def guessed_columns(survey: Survey) -> dict[str, str]:
    """The header of `name`, and of `module`, `cost` and further figures if the table has such columns."""
    module = _module_header(survey)
    names = _names_within(survey, module)
    if not names:
        raise InputError(
            f"{survey.place}: no column gives each row a name of its own. Add a column 'name', filled in every row."
        )
    headers = {"name": names[0], "module": module, "cost": _cost_header(survey)}
    return {key: header for key, header in headers.items() if header} | guessed_figures(survey)
