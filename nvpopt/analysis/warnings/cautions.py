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


def _assumptions(whole: Batch, measures: Sequence[Measure], optimised: bool) -> Iterator[str]:
    """If the designs were `optimised`, the search may have profited from these."""
    models = defaultdict[int | None, dict[Model, None]](dict)
    for measure in measures:
        models[measure.module][measure.definition.model] = None
    for index, batch in enumerate(whole.modules):
        if not len(batch.not_left_out):
            continue
        for model in models[None] | models[index]:
            yield from model.cautions(batch.not_left_out, optimised) if model.cautions else ()
        table = batch.subsystem.module.versions
        if (over := np.flatnonzero(batch.columns.versions.max(axis=0) > table.cells("max_count"))).size:
            names = listed([table.names[row] for row in over])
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
        if not criterion.requirement and len(rows := np.flatnonzero(scores.keys[:, column] > criterion.limit)):
            yield f"{listed([repr(scores.names[row]) for row in rows])} cannot be built, by the {criterion.text}."


class Cautions(TypedDict):
    """The fields of an answer that hold them."""

    warnings: list[str]
    caveats: list[str]


def cautions_for(scores: Scores, optimised: bool) -> Cautions:
    problem = scores.problem
    asked = [criterion.measure for criterion in problem.criteria]
    with clock.allowing(np.inf):
        available = problem.metrics.available
    unscored = [label for label, values in scores.values.items() if np.isnan(values[:1]).any()]
    warnings = [*input_cautions(problem), *left_out(problem, asked if optimised else asked or available, unscored)]
    warnings += uncounted_sources(problem, asked) if optimised else ()
    warnings += pfh_caution(scores)
    caveats = [*_broken_rules(scores), *_default_vote(scores, optimised)]
    if len(leading := scores.designs if len(problem.objectives) > 1 or not optimised else scores.designs[:1]):
        with clock.allowing(np.inf):
            whole = problem.metrics.batch(leading)
            warnings += _assumptions(whole, asked if optimised else available, optimised)
        caveats += _defaults_in_use(whole, optimised)
        with clock.allowing(np.inf):
            caveats += safety_caveats(scores, whole, optimised)
        with clock.grace():
            for row in sorted({0, len(leading) - 1}) if optimised else range(min(len(leading), 8)):
                caveats += common_cause_caveat(scores, row, asked)
                caveats += group_caveat(scores, row, asked)
        add_whole_figures(scores, 8 if optimised else 1000)
        plugged_in = any(measure.definition.is_plug_in for measure in asked)
        if plugged_in and scores.naming.without_voter and any(each.definition.model.reads_vote for each in available):
            caveats.append(
                "Nothing that is asked for reads the vote, so no voter is shown. The built-in figures, such as "
                "reliability, are those of a voter that this design need not have."
            )
    return {"warnings": [*dict.fromkeys([*warnings, *scores.warnings])], "caveats": caveats}
