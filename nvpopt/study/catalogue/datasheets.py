"""Parts as their datasheets give them: an MTBF, an MTTR or a diagnostic coverage become the models' rates."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from decimal import Decimal, localcontext
from functools import lru_cache
from math import gamma, isclose
from typing import Any

from .. import limits
from ..schema.spec import Fixed, Hardware, Hidden, Version

TEST_COLUMNS = tuple(Hidden.model_fields)
CLAIMABLE_COLUMNS = {"versions": sorted(Version.claimable_columns()), "fixed": sorted(Fixed.claimable_columns())}
"""By table, those that a resource, a rule or a plug-in of the same name keeps for itself."""
DATASHEET_COLUMNS = (
    "mtbf",
    "mttr",
    "common_cause",
    "common_cause_group",
    "depends_on",
    *TEST_COLUMNS,
    *CLAIMABLE_COLUMNS["versions"],
)
"""Release 1.0.0 ignored these, so a study may use such a name, or one like it, for something else."""
_ROUNDING = 0.01
"""The share by which two figures of a datasheet may differ and still say the same."""


@lru_cache(maxsize=256)
def _share_up(mean_up: float, mean_down: float) -> Decimal:
    """It has enough digits for its complement to keep its own."""
    with localcontext(prec=limits.DIGITS):
        return Decimal(mean_up) / (Decimal(mean_up) + Decimal(mean_down))


def _stated(row: Any, column: str, unread: Collection[str]) -> Any:
    return None if column in unread else getattr(row, column)


def _implied_for_hardware(row: Hardware, unread: Collection[str]) -> dict[str, Any]:
    implied: dict[str, Any] = {}
    mean_up = _stated(row, "mtbf", unread)
    mean_down = _stated(row, "mttr", unread)
    if mean_up:
        implied["failure_rate"] = 1 / mean_up
    elif row.failure_rate:
        mean_up = 1 / row.failure_rate
    if mean_up and mean_down:
        implied["availability"] = _share_up(mean_up, mean_down)
    return implied


def _implied(row: Any, unread: Collection[str]) -> dict[str, Any]:
    """The columns that follow from a row's datasheet."""
    if isinstance(row, Hardware):
        return _implied_for_hardware(row, unread)
    implied = {}
    for rate, mean_time in (("hazard_rate", "mtbf"), ("repair_rate", "mttr")):
        if _stated(row, mean_time, unread):
            implied[rate] = 1 / getattr(row, mean_time)
    if row.weibull_shape and "hazard_rate" in implied:
        del implied["hazard_rate"]
        implied["weibull_scale"] = row.mtbf / gamma(1 + 1 / row.weibull_shape)
    safe_rates = [rate for rate in (row.safe_detected_rate, row.safe_undetected_rate) if rate is not None]
    if safe_rates and "spurious_rate" not in unread:
        implied["spurious_rate"] = sum(safe_rates)
    dangerous_rate = _stated(row, "dangerous_rate", unread)
    coverage = _stated(row, "diagnostic_coverage", unread)
    if dangerous_rate is not None and coverage is not None:
        implied["hazard_rate"] = dangerous_rate * float(coverage)
        implied["hidden_rate"] = dangerous_rate * float(1 - coverage)
    return implied


def as_read(row: Any, unread: Collection[str]) -> Any:
    """The row with the columns that its datasheet implies. A stated column holds, and an `unread` one implies none."""
    changes = {key: value for key, value in _implied(row, unread).items() if key not in row.model_fields_set}
    if not isinstance(row, Hardware):
        changes |= {key: None for key in unread if key in TEST_COLUMNS}
    read = row.model_copy(update=changes) if changes else row
    if isinstance(row, Version) and row.availability is not None and has_failure_rate(read):
        return read.model_copy(update={"availability": None})
    return read


def has_failure_rate(row: Any) -> bool:
    """For a version or a fixed part, as it is read."""
    return bool(row.hazard_rate or row.weibull_shape)


def _agree(stated: Any, implied: Any) -> bool:
    """A probability must agree in its complement too: 0.999 and 0.9999 are a factor of ten apart."""
    if isinstance(implied, Decimal) and not isclose(1 - stated, 1 - implied, rel_tol=_ROUNDING):
        return False
    return isclose(stated, implied, rel_tol=_ROUNDING)


def _availability_beside_rate(row: Version, unread: Collection[str]) -> Iterator[str]:
    read = as_read(row, unread)
    if row.availability is None or not has_failure_rate(read):
        return
    if not (read.hazard_rate and read.repair_rate):
        yield f"availability of {row.name} is unused, since its failure rate holds."
        return
    implied = _share_up(1 / read.hazard_rate, 1 / read.repair_rate)
    if not _agree(row.availability, implied):
        yield f"availability of {row.name} is {row.availability}, but its rates make it {implied:.9g}. The rates hold."


def disagreements(row: Any, unread: Collection[str]) -> Iterator[str]:
    """What a stated row says twice, and differently; or says to no effect."""
    implied = _implied(row, unread)
    has_coverage = "hidden_rate" in implied
    for key, value in implied.items():
        stated = getattr(row, key)
        if key in row.model_fields_set and not _agree(stated, value):
            source = "dangerous_rate" if has_coverage and key != "repair_rate" else "mtbf or mttr"
            source = {"spurious_rate": "λSD + λSU", "weibull_scale": "mtbf"}.get(key, source)
            yield f"{key} of {row.name} is {stated:.6g}, but its {source} makes it {value:.6g}. The {key} holds."
    if isinstance(row, Version):
        yield from _availability_beside_rate(row, unread)
    if row.mtbf and has_coverage:
        yield f"mtbf of {row.name} is unused, since its dangerous_rate gives both of its rates."
    if isinstance(row, Hardware) and _stated(row, "mttr", unread) and "availability" not in implied:
        yield f"mttr of {row.name} is unused, since it has no mtbf."
