"""Parts as their datasheets give them: an MTBF, an MTTR or a diagnostic coverage become the models' rates."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from decimal import Decimal, localcontext
from functools import lru_cache
from math import isclose
from typing import Any

from ..schema.spec import Hardware, Hidden

TEST_COLUMNS = tuple(Hidden.model_fields)
DATASHEET_COLUMNS = ("mtbf", "mttr", "common_cause", "depends_on", *TEST_COLUMNS)
"""Release 1.0.0 ignored these, so a study may use such a name, or one like it, for something else."""


@lru_cache(maxsize=256)
def _share_up(mean_up: float, mean_down: float) -> Decimal:
    """It has enough digits for its complement to keep its own."""
    with localcontext(prec=400):
        return Decimal(mean_up) / (Decimal(mean_up) + Decimal(mean_down))


def _implied(row: Any, unread: Collection[str]) -> dict[str, Any]:
    mtbf, mttr = (None if name in unread else getattr(row, name) for name in ("mtbf", "mttr"))
    if not isinstance(row, Hardware):
        rates = {key: 1 / time for key, time in (("hazard_rate", mtbf), ("repair_rate", mttr)) if time}
        if None in (row.dangerous_rate, row.diagnostic_coverage) or {"dangerous_rate", "diagnostic_coverage"} & set(
            unread
        ):
            return rates
        shares = {"hazard_rate": row.diagnostic_coverage, "hidden_rate": 1 - row.diagnostic_coverage}
        return rates | {key: row.dangerous_rate * float(share) for key, share in shares.items()}
    found: dict[str, Any] = {"failure_rate": 1 / mtbf} if mtbf else {}
    if mttr and (mean_up := mtbf or (row.failure_rate and 1 / row.failure_rate)):
        found["availability"] = _share_up(mean_up, mttr)
    return found


def as_read(row: Any, unread: Collection[str]) -> Any:
    """The row with the columns that its datasheet implies. A column that is stated holds. Those in `unread` imply
    none."""
    implied = {key: value for key, value in _implied(row, unread).items() if key not in row.model_fields_set}
    implied |= {key: None for key in unread if key in TEST_COLUMNS and not isinstance(row, Hardware)}
    return row.model_copy(update=implied) if implied else row


def disagreements(row: Any, unread: Collection[str]) -> Iterator[str]:
    """What a stated row says twice, and differently; or says to no effect."""
    implied = _implied(row, unread)
    for key, value in implied.items():
        stated = getattr(row, key)
        sides = [(stated, value), (1 - stated, 1 - value)] if isinstance(value, Decimal) else [(stated, value)]
        if key in row.model_fields_set and not all(isclose(one, other, rel_tol=0.01) for one, other in sides):
            source = "dangerous_rate" if "hidden_rate" in implied and key != "repair_rate" else "mtbf or mttr"
            yield f"{key} of {row.name} is {stated:.6g}, but its {source} makes it {value:.6g}. The {key} holds."
    if row.mtbf and "hidden_rate" in implied:
        yield f"mtbf of {row.name} is unused, since its dangerous_rate gives both of its rates."
    if row.mttr and "mttr" not in unread and isinstance(row, Hardware) and "availability" not in implied:
        yield f"mttr of {row.name} is unused, since it has no mtbf."
