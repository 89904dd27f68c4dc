"""What a reader of some designs' figures should know: what those leave out, and what they lean on."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TypedDict

import numpy as np

from ... import clock
from ...answers.scores import Scores
from ...problems.designs.layout import columns
from ...problems.metrics.batch import Batch
from ...problems.metrics.definition import Measure, Model
from ...study.catalogue.modules import Module
from ...study.errors import listed
from ..diagnostics.safety import pfh_caution
from ..diagnostics.whole_figures import add_whole_figures, common_cause_caveat, group_caveat
from .empty_cells import filled_cells
from .input_cautions import input_cautions
from .safety_caveats import safety_caveats
from .uncounted import left_out, uncounted_sources

_MOST_REVIEWED = 8
"""A caveat on common cause takes a further evaluation, so only so many named designs get one."""


def _assumptions(whole: Batch, measures: Sequence[Measure], optimised: bool) -> Iterator[str]:
    """If the designs were `optimised`, the search may have profited from these."""
    models = defaultdict[int | None, dict[Model, None]](dict)
    for measure in measures:
        models[measure.module][measure.definition.model] = None
    for index, batch in enumerate(whole.modules):
        if not len(batch.not_left_out):
            continue
        for model in models[None] | models[index]:
            if model.cautions:
                yield from model.cautions(batch.not_left_out, optimised)
        table = batch.subsystem.module.versions
        is_overused = batch.columns.versions.max(axis=0) > table.cells("max_count")
        if is_overused.any():
            names = listed([table.names[row] for row in np.flatnonzero(is_overused)])
            yield f"A design uses more of {names} than max_count."


def _defaults_in_use(whole: Batch, optimised: bool) -> Iterator[str]:
    tables = [(whole.system.fixed.table, whole.fixed_in_use | whole.system.fixed.always)]
    for batch in whole.modules:
        module = batch.subsystem.module
        tables += [(module.versions, batch.columns.versions), (module.hardware, batch.columns.hardware)]
    for table, counts in tables:
        for column, default, rows in filled_cells(table):
            names = [table.rows[row].name for row in rows if counts[:, row].any()]
            if names and column not in ("min_count", "max_count"):
                yield (
                    f"The {'choice' if optimised else 'result'} rests on an empty cell: {column} of "
                    f"{listed(names)} is taken as {default:g} ({table.place()})."
                )


def _default_vote(scores: Scores, optimised: bool) -> Iterator[str]:
    """Three pumps of which one would do are held to 2 of 3, unless the study says otherwise."""
    system = scores.problem.system
    if system.spec.lanes:
        return  # Lanes have no other vote.
    defaulted = []
    for module, span in zip(system.modules, scores.problem.space.spans, strict=True):
        if {"votes", "architecture"} & module.choose.model_fields_set or module.name in scores.naming.without_voter:
            continue
        designs = columns(module, scores.designs[:, span])
        sizes = designs.versions.sum(axis=1)
        by_majority = (sizes > 1) & (designs.votes == sizes // 2 + 1)
        if not optimised:
            by_majority &= [not _states_vote(scores, name, module) for name in scores.names]
        # With no design at all, the vote may be why.
        could_vote = sum(module.versions.cells("max_count")) > 1 and module.choose.sizes != (1,)
        if by_majority.any() or (could_vote and not len(sizes)):
            defaulted.append(module.name)
    if defaulted:
        where = f" for {listed([name for name in defaulted if name])}" if any(defaulted) else ""
        yield (
            f"The study names no vote{where}, so a majority must work: 2 of 2, or 2 of 3. If one is enough, as with "
            "spares, write 'votes: 1' under 'choose'. 'votes: majority' confirms this one."
        )


def _states_vote(scores: Scores, name: str, module: Module) -> bool:
    design = scores.problem.system.spec.designs.get(name)
    if design is None:
        return False
    return (design.modules or {}).get(module.name or "", design).votes is not None


def _broken_rules(scores: Scores) -> Iterator[str]:
    for column, criterion in enumerate(scores.problem.constraints):
        if criterion.requirement:
            continue
        breaking = np.flatnonzero(scores.keys[:, column] > criterion.limit)
        if len(breaking):
            names = listed([repr(scores.names[row]) for row in breaking])
            yield f"{names} cannot be built, by the {criterion.text}."


class Cautions(TypedDict):
    """The fields of an answer that hold them."""

    warnings: list[str]
    caveats: list[str]


def _common_cause_caveats(scores: Scores, count: int, asked: list[Measure], optimised: bool) -> Iterator[str]:
    """For the first designs of so many or, of a front, for its two ends."""
    rows = sorted({0, count - 1}) if optimised else range(min(count, _MOST_REVIEWED))
    for row in rows:
        yield from common_cause_caveat(scores, row, asked)
        yield from group_caveat(scores, row, asked)


def _unread_vote(scores: Scores, asked: list[Measure], available: Sequence[Measure]) -> Iterator[str]:
    asks_plug_in = any(measure.definition.is_plug_in for measure in asked)
    shows_voted_figures = any(measure.definition.model.reads_vote for measure in available)
    if asks_plug_in and scores.naming.without_voter and shows_voted_figures:
        yield (
            "Nothing that is asked for reads the vote, so no voter is shown. The built-in figures, such as "
            "reliability, are those of a voter that this design need not have."
        )


def cautions_for(scores: Scores, optimised: bool) -> Cautions:
    """Designs that were `optimised` are judged by what was asked for, and named ones by all that is shown of them."""
    problem = scores.problem
    asked = [criterion.measure for criterion in problem.criteria]
    with clock.allowing(np.inf):
        available = problem.metrics.available
    shown = asked if optimised else available

    unscored = [label for label, values in scores.values.items() if np.isnan(values[:1]).any()]
    warnings = [*input_cautions(problem), *left_out(problem, asked or shown, unscored)]
    if optimised:
        warnings += uncounted_sources(problem, asked)
    warnings += pfh_caution(scores, shown)
    caveats = [*_broken_rules(scores), *_default_vote(scores, optimised)]

    has_runners_up = optimised and len(problem.objectives) <= 1
    leading = scores.designs[:1] if has_runners_up else scores.designs
    if len(leading):
        with clock.allowing(np.inf):
            whole = problem.metrics.batch(leading)
            warnings += _assumptions(whole, shown, optimised)
            caveats += _defaults_in_use(whole, optimised)
            caveats += safety_caveats(scores, whole, optimised)
        with clock.grace():
            caveats += _common_cause_caveats(scores, len(leading), asked, optimised)
        add_whole_figures(scores, 8 if optimised else 1000)
        caveats += _unread_vote(scores, asked, available)
    return {"warnings": list(dict.fromkeys([*warnings, *scores.warnings])), "caveats": caveats}
