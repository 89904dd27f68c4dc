"""A design as a safety function: the band of its PFDavg, and what each module contributes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ... import clock
from ...answers.labels import metric_for
from ...answers.records import PartTests, SafetyFunction, SafetyPart
from ...answers.scores import Scores
from ...models.parts.kind import Row
from ...models.parts.upkeep import Upkeep
from ...models.registry import BUILT_IN
from ...problems.designs.layout import decode
from ...problems.metrics.batch import Batch
from ...problems.metrics.definition import Measure
from ...problems.metrics.presentation import Role
from .weak_spots import BlocksOfDesign

_PFD, _PFH, _TOLERANCE = metric_for(Role.PFD), metric_for(Role.PFH), metric_for(Role.TOLERANCE)
_BAND_TOPS = (1e-1, 1e-2, 1e-3, 1e-4)
"""In low demand, the PFDavg of the band of SIL 1, 2, 3 and 4 lies below these."""


def band_of(pfd: float) -> int:
    return sum(pfd < top for top in _BAND_TOPS)


def tolerance_asked(band: int) -> int:
    """The least hardware fault tolerance of IEC 61511, in low demand: 1 at SIL 3, and 2 at SIL 4."""
    return max(band - 2, 0)


def _tests(design: Batch) -> Iterator[PartTests]:
    system = design.system
    in_use = np.flatnonzero(design.fixed_in_use[0] | system.fixed.always)
    parts: list[tuple[str | None, Row, int]] = [(None, system.fixed.table.rows[row], 1) for row in in_use]
    for batch in design.modules:
        module, maintenance = batch.subsystem.module, batch.columns.maintenance[0]
        used = np.flatnonzero(batch.columns.versions[0])
        parts += [(module.name, module.versions.rows[row], int(maintenance[row])) for row in used]

    for owner, row, factor in parts:
        if not row.hidden_rate:
            continue
        upkeep = Upkeep.of(row, factor)
        yield PartTests(
            name=f"{owner}.{row.name}" if owner else row.name,
            test_interval=upkeep.test_interval(row),
            test_coverage=1.0 if row.test_coverage is None else float(row.test_coverage),
            partial_test_interval=row.partial_test_interval,
            partial_test_coverage=float(row.partial_test_coverage or 0),
            overhaul_interval=upkeep.overhaul_interval(row),
        )


def _parts(scores: Scores, row: int) -> Iterator[SafetyPart]:
    problem, shares = scores.problem, dict[str, float | None]()
    whole = problem.metrics.batch(scores.designs[[row]])
    if scores.values[_PFD][row] > 0:
        blocks = BlocksOfDesign(whole, _PFD)
        shares = {importance.block: importance.fussell_vesely for importance in blocks.importance()}
    (design,) = decode(problem.system.modules, scores.designs[[row]])
    modules = design.get("modules", {None: design})
    if problem.system.is_bare_tree:
        stand_in, _ = modules.popitem()
        shares.pop(stand_in, None)
    tolerances = [float(batch.metric(_TOLERANCE)[0]) for batch in whole.modules]
    for block, (name, module_design), tolerance in zip(
        problem.system.arrangement.names, modules.items(), tolerances, strict=False
    ):
        if not module_design["versions"]:  # it is left out
            continue
        yield SafetyPart(
            name=name,
            share=shares.pop(block, None),
            architecture=scores.naming.vote(module_design),
            hardware_fault_tolerance=None if np.isnan(tolerance) else int(tolerance),
        )
    yield from (SafetyPart(name=name, share=share) for name, share in shares.items())


def add_safety(scores: Scores, most_designs: int) -> None:
    if not scores.problem.system.is_safety_function or _PFD not in scores.values:
        return
    for row, pfd in enumerate(scores.values[_PFD][:most_designs].tolist()):
        clock.check()
        if pfd >= 0:
            scores.extras[row].safety = SafetyFunction(
                pfd_avg=pfd,
                risk_reduction_factor=1 / pfd if pfd else None,
                band=band_of(pfd),
                parts=list(_parts(scores, row)),
                fault_tolerance_asked=None if scores.problem.system.has_structure else tolerance_asked(band_of(pfd)),
                tests=list(_tests(scores.problem.metrics.batch(scores.designs[[row]]))),
            )


def pfh_caution(scores: Scores, shown: Sequence[Measure]) -> Iterator[str]:
    names = [*(name for name, definition in BUILT_IN.items() if definition.same_as == _PFH), _PFH]
    is_shown = any(measure.metric.name in names for measure in shown)
    if scores.problem.system.is_safety_function and is_shown:
        yield (
            f"PFH ({', '.join(names)}) counts revealed failures too. If detection shuts the process down, as the PFH "
            "formulas of IEC 61508 assume, give λDD under spurious_rate and not under hazard_rate."
        )
