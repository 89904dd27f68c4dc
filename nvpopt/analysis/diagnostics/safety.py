"""A design as a safety function: the band of its PFDavg, and what each module contributes."""

from __future__ import annotations

from collections.abc import Iterator

from ... import clock
from ...answers.labels import metric_for
from ...answers.records import SafetyFunction, SafetyPart
from ...answers.scores import Scores
from ...models.registry import BUILT_IN
from ...problems.designs.layout import decode
from ...problems.metrics.presentation import Role
from .weak_spots import BlocksOfDesign

_PFD, _PFH = metric_for(Role.PFD), metric_for(Role.PFH)
_BAND_TOPS = (1e-1, 1e-2, 1e-3, 1e-4)
"""In low demand, the PFDavg of the band of SIL 1, 2, 3 and 4 lies below these."""


def _parts(scores: Scores, row: int) -> Iterator[SafetyPart]:
    problem, shares = scores.problem, dict[str, float | None]()
    if scores.values[_PFD][row] > 0:
        blocks = BlocksOfDesign(problem.metrics.batch(scores.designs[[row]]), _PFD)
        shares = {each.block: each.fussell_vesely for each in blocks.importance()}
    (design,) = decode(problem.system.modules, scores.designs[[row]])
    modules = design.get("modules", {None: design})
    if problem.system.is_bare_tree:
        stand_in, _ = modules.popitem()
        shares.pop(stand_in, None)
    for block, (name, own) in zip(problem.system.arrangement.names, modules.items(), strict=False):
        yield SafetyPart(
            name=name,
            share=shares.pop(block, None),
            architecture=scores.naming.vote(own),
            hardware_fault_tolerance=sum(own["versions"].values()) - own["votes"],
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
                band=sum(pfd < top for top in _BAND_TOPS),
                parts=list(_parts(scores, row)),
            )


def pfh_caution(scores: Scores) -> Iterator[str]:
    system = scores.problem.system
    if system.is_safety_function and _PFH in scores.values:
        names = [*(name for name, definition in BUILT_IN.items() if definition.same_as == _PFH), _PFH]
        yield (
            f"PFH ({', '.join(names)}) counts revealed failures too. If detection shuts the process down, as the PFH "
            "formulas of IEC 61508 assume, give λDD under spurious_rate and not under hazard_rate."
        )
