"""Designs in words, on one line, and back."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...study.catalogue.modules import Module
from .layout import DesignData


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

    @classmethod
    def of_legend(cls, legend: Mapping[str, Any], for_readers: bool = False) -> Naming:
        return cls(legend.get("without_voter", ()), legend.get("test_intervals"), legend["time_unit"], for_readers)

    def upkeep(self, module: str | None, row: str, maintenance: int) -> str:
        """What the maintenance factor of a row amounts to, if anything."""
        if interval := (self.test_intervals or {}).get(module or "", {}).get(row):
            return f"tested every {interval / maintenance:.6g} {self.time_unit or ''}".rstrip()
        if maintenance == 1:
            return ""
        return f"maintenance ×{maintenance}" if self.for_readers else f"k={maintenance}"

    def vote(self, design: DesignData) -> str:
        return f"{design['votes']}{'-of-' if self.test_intervals is None else 'oo'}{sum(design['versions'].values())}"

    def describe(self, design: DesignData, module: str | None = None) -> str:
        if "modules" in design:
            return "; ".join(f"{name} [{self.describe(own, name)}]" for name, own in design["modules"].items())
        upkeep = {name: self.upkeep(module, name, design["maintenance"].get(name, 1)) for name in design["versions"]}
        common = {*upkeep.values()} if self.test_intervals and len({*upkeep.values()}) == 1 else set()
        versions = [
            _counted(name, copies) + f" ({upkeep[name]})" * (upkeep[name] not in {"", *common})
            for name, copies in design["versions"].items()
        ]
        units = ", ".join(_counted(name, copies) for name, copies in design["hardware"].items())
        vote = "" if module in self.without_voter else f"{self.vote(design)}: "
        return vote + ", ".join([*versions, *filter(None, common)]) + f" on {units}" * bool(units)


def _counted(name: str, copies: int) -> str:
    return f"{copies}×{name}" if copies > 1 else name


def _items(text: str, names: Collection[str]) -> list[re.Match[str]] | None:
    """The rows in a list such as `A (k=2), 2×B`, or None if it is no such list."""
    known = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    item = re.compile(rf"(?:(\d+)×)?({known})(?: \((k=\d+|maintenance ×\d+|tested every [^)]*)\))?(?:, |$)")
    found = []
    while text:
        if not (match := item.match(text)):
            return None
        found.append(match)
        text = text[match.end() :]
    return found


def _maintenance(upkeep: str | None, interval: float | None) -> int:
    number = float(re.findall(r"\d[\d.e+-]*", upkeep or "1")[0])
    return round(interval / number if interval and "tested" in (upkeep or "") else number)


def _module_of(text: str, module: Module) -> DesignData | None:
    vote = re.match(r"(\d+)(?:-of-|oo)\d+: ", text)
    text = text[vote.end() :] if vote else text
    for end in [len(text), *(match.start() for match in re.finditer(" on ", text))]:
        listed, _, common = text[:end].partition(", tested every ")
        versions, units = _items(listed, module.versions.names), _items(text[end + 4 :], module.hardware.names)
        if versions and units is not None and common.count(" ") < 2:
            intervals = dict(zip(module.versions.names, module.versions.cells("test_interval"), strict=True))
            counts = {each[2]: int(each[1] or 1) for each in versions}
            upkeep = {each[2]: each[3] or (f"tested {common}" if common else None) for each in versions}
            return {
                "versions": counts,
                "maintenance": {name: _maintenance(own, intervals[name]) for name, own in upkeep.items()},
                "hardware": {each[2]: int(each[1] or 1) for each in units},
                "votes": int(vote[1]) if vote else next(iter(module.choose.votes_for(sum(counts.values()))), 1),
            }
    return None


def design_of(text: str, modules: Sequence[Module]) -> DesignData | None:
    """The inverse of `Naming.describe`, or None if the text describes no design of these modules."""
    if modules[0].name is None:
        return _module_of(text, modules[0])
    parts = re.fullmatch("; ".join(rf"{re.escape(module.name or '')} \[(.*?)\]" for module in modules), text)
    found = (
        {module.name: _module_of(own, module) for module, own in zip(modules, parts.groups(), strict=True)}
        if parts
        else {}
    )
    return {"modules": found} if found and all(found.values()) else None
