"""Designs in words, on one line."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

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
