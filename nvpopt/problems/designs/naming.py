"""Designs in words, on one line, and back."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...study.catalogue.modules import Module
from .layout import DesignData

LEFT_OUT = "left out"
_ON = " on "
_TESTED = "tested every "

_VOTE = r"(?:(?P<m>\d+)(?:-of-|oo)\d+|plurality of \d+(?: with (?P<least>\d+) or more)?): "
_UPKEEP = rf"k=\d+|maintenance ×\d+|{_TESTED}[^)]*"
_NUMBER = r"\d[\d.e+-]*"


@dataclass(frozen=True)
class Naming:
    """How the designs of one study are written: `2-of-3: A (k=2), 2×B on 2×cpu`."""

    without_voter: Collection[str | None] = ()
    """The modules whose vote is left out."""
    test_intervals: Mapping[str, Mapping[str, float]] | None = None
    """By module and row. A safety function has them, and reads `2oo3: 3×A, tested every 4380 h`."""
    time_unit: str | None = None
    for_readers: bool = False
    """Maintenance is spelled out. Data files keep the short form."""
    by_capacity: Collection[str | None] = ()
    """The modules in which capacities decide, so that a vote of 1 goes without saying."""
    by_plurality: bool = False
    """The versions' answers are recorded, and the commonest one wins."""

    @classmethod
    def of_legend(cls, legend: Mapping[str, Any], for_readers: bool = False) -> Naming:
        """From the legend that is saved with an answer."""
        return cls(
            without_voter=legend.get("without_voter", ()),
            test_intervals=legend.get("test_intervals"),
            time_unit=legend["time_unit"],
            for_readers=for_readers,
            by_capacity=legend.get("by_capacity", ()),
            by_plurality=legend.get("by_plurality", False),
        )

    def shows_vote(self, design: DesignData, module: str | None) -> bool:
        if module in self.by_capacity and design["votes"] == 1:
            return False
        return module not in self.without_voter

    def upkeep(self, module: str | None, row: str, maintenance: int) -> str:
        """What the maintenance factor of a row amounts to, if anything."""
        intervals = (self.test_intervals or {}).get(module or "", {})
        if intervals.get(row):
            return f"{_TESTED}{intervals[row] / maintenance:.6g} {self.time_unit or ''}".rstrip()
        if maintenance == 1:
            return ""
        if self.for_readers:
            return f"maintenance ×{maintenance}"
        return f"k={maintenance}"

    def vote(self, design: DesignData) -> str:
        """`2-of-3`, or `2oo3` as IEC 61508 writes it."""
        m = design["votes"]
        n = sum(design["versions"].values())
        # With a majority, m answers that agree always win. With fewer they must also outnumber the others.
        if self.by_plurality and self.for_readers and 2 * m <= n:
            return f"plurality of {n}" if m == 1 else f"plurality of {n} with {m} or more"
        if self.test_intervals is None:
            return f"{m}-of-{n}"
        return f"{m}oo{n}"

    def describe(self, design: DesignData, module: str | None = None) -> str:
        """A design of the system, or of the named module, on one line."""
        if "modules" in design:
            return "; ".join(f"{name} [{self.describe(part, name)}]" for name, part in design["modules"].items())
        if not design["versions"]:
            return LEFT_OUT

        text = self._versions(design, module)
        if design["hardware"]:
            text += _ON + ", ".join(_counted(name, copies) for name, copies in design["hardware"].items())
        if not self.shows_vote(design, module):
            return text
        return f"{self.vote(design)}: {text}"

    def _versions(self, design: DesignData, module: str | None) -> str:
        items = [_counted(name, copies) for name, copies in design["versions"].items()]
        upkeeps = [self.upkeep(module, name, design["maintenance"].get(name, 1)) for name in design["versions"]]

        # The channels of a safety function are usually tested alike, which is then said once.
        if self.test_intervals and len(set(upkeeps)) == 1 and upkeeps[0]:
            return ", ".join([*items, upkeeps[0]])
        return ", ".join(f"{item} ({upkeep})" if upkeep else item for item, upkeep in zip(items, upkeeps, strict=True))


def _counted(name: str, copies: int) -> str:
    return f"{copies}×{name}" if copies > 1 else name


class _Item(NamedTuple):
    """One entry of a list such as `A (k=2), 2×B`."""

    name: str
    copies: int
    upkeep: str


def _items(text: str, names: Collection[str]) -> list[_Item] | None:
    """The entries of such a list, or None if the text is no list of these names."""
    # One name may begin with another, so the longest is tried first.
    any_name = "|".join(re.escape(name) for name in sorted(names, key=len, reverse=True))
    pattern = re.compile(rf"(?:(?P<copies>\d+)×)?(?P<name>{any_name})(?: \((?P<upkeep>{_UPKEEP})\))?(?:, |$)")
    items = []
    while text:
        match = pattern.match(text)
        if not match:
            return None
        items.append(_Item(match["name"], int(match["copies"] or 1), match["upkeep"] or ""))
        text = text[match.end() :]
    return items


def _maintenance(upkeep: str, test_interval: float | None) -> int:
    """The inverse of `Naming.upkeep`."""
    if not upkeep:
        return 1
    number = float(re.findall(_NUMBER, upkeep)[0])
    if test_interval and upkeep.startswith(_TESTED):
        return round(test_interval / number)
    return round(number)


def _parts_of(versions_text: str, units_text: str, module: Module) -> DesignData | None:
    """A module's design but for its vote, or None if either text is no list of its rows."""
    listed, _, shared_interval = versions_text.partition(f", {_TESTED}")
    versions = _items(listed, module.versions.names)
    units = _items(units_text, module.hardware.names)
    # An interval is a number and a unit. More words than that are the list of units, cut at the wrong place.
    if not versions or units is None or shared_interval.count(" ") > 1:
        return None

    shared_upkeep = _TESTED + shared_interval if shared_interval else ""
    intervals = dict(zip(module.versions.names, module.versions.cells("test_interval"), strict=True))
    maintenance = {item.name: _maintenance(item.upkeep or shared_upkeep, intervals[item.name]) for item in versions}
    return {
        "versions": {item.name: item.copies for item in versions},
        "maintenance": maintenance,
        "hardware": {item.name: item.copies for item in units},
    }


def _module_of(text: str, module: Module) -> DesignData | None:
    vote = re.match(_VOTE, text)
    if vote:
        text = text[vote.end() :]

    # A name may hold " on " too, so each place where the units might begin is tried.
    cuts = [len(text), *(match.start() for match in re.finditer(_ON, text))]
    for cut in cuts:
        design = _parts_of(text[:cut], text[cut + len(_ON) :], module)
        if design is None:
            continue
        if vote:
            return design | {"votes": int(vote["m"] or vote["least"] or 1)}
        allowed_votes = module.choose.votes_for(sum(design["versions"].values()))
        return design | {"votes": allowed_votes[0] if allowed_votes else 1}
    if text == LEFT_OUT:
        return {"versions": {}, "maintenance": {}, "hardware": {}, "votes": 1}
    return None


def design_of(text: str, modules: Sequence[Module]) -> DesignData | None:
    """The inverse of `Naming.describe`, or None if the text describes no design of these modules."""
    if modules[0].name is None:
        return _module_of(text, modules[0])

    pattern = "; ".join(rf"{re.escape(module.name or '')} \[(.*?)\]" for module in modules)
    match = re.fullmatch(pattern, text)
    if not match:
        return None
    parts = {module.name: _module_of(part, module) for module, part in zip(modules, match.groups(), strict=True)}
    if not all(parts.values()):
        return None
    return {"modules": parts}
