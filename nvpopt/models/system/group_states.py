"""Conditioning on the groups that fail together. Given which rows each group strikes, all rows are independent again.

A *tie* is what each design uses of one group: slots × designs, with the rows of all modules numbered in turn and −1 in
the empty slots. A design with only one row of a group has no tie, since that row's own β says it all.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...evaluators.base import Array, Chance, OutOfReach, pieces
from ...evaluators.diagram import difference
from ...evaluators.groups import StruckSets, shock_sets, struck_in_stretches, struck_sets
from ...problems.metrics.batch import Batch, slots
from ...problems.system import Subsystem
from ...study.limits import GROUP_STATES
from .fixed_states import Lost, States
from .scenario import RatedScenario, Scenario

_ENTRIES_AT_ONCE = 200_000
"""Designs × states × cases in one piece of a batch."""

Struck = Sequence[Lost | None]
"""For each module of a batch: the copies that groups have taken, and the rows whose shock is thereby settled."""
OfRows = Callable[[Subsystem, Array, Array], Array]
"""Takes rows and their maintenance, and gives fields × rows × cases."""
BlockOf = Callable[[Batch, Array, Struck], Any]
"""Takes repeats of some designs, the position of each one's design, and what is struck in it."""


class GroupStates(NamedTuple):
    states: States
    """Each design, once for every joint state of its ties. No fixed part is down in them."""
    struck: Struck


def nothing_struck(batch: Batch) -> Struck:
    return [None] * len(batch.subsystems)


def taken(struck: Struck, designs: Array | slice) -> Struck:
    return [lost and lost.take(designs) for lost in struck]


def _row_counts(batch: Batch) -> list[int]:
    return [len(subsystem.groups) for subsystem in batch.subsystems]


def ties_of(batch: Batch, given: Struck | None = None, across_modules: bool = False) -> list[Array]:
    """Those that are not settled yet; with `across_modules`, only those that a design has in several modules."""
    groups = np.concatenate([subsystem.groups for subsystem in batch.subsystems])
    modules = np.repeat(np.arange(len(batch.subsystems)), _row_counts(batch))
    open_rows = []
    for module, lost in zip(batch.modules, given or nothing_struck(batch), strict=True):
        in_use = module.columns.versions > 0
        open_rows.append(in_use if lost is None or lost.settled is None else in_use & ~lost.settled)
    is_open = np.hstack(open_rows)

    ties = []
    for group in np.unique(groups[is_open.any(axis=0) & (groups >= 0)]).tolist():
        rows = np.flatnonzero(groups == group)
        used = is_open[:, rows]
        is_tied = used.sum(axis=1) > 1
        if across_modules:
            first_module = modules[rows[used.argmax(axis=1)]]
            is_tied = np.any(used & (modules[rows] != first_module[:, None]), axis=1)
        if is_tied.any():
            members = slots(used & is_tied[:, None])
            ties.append(np.where(members >= 0, rows[members], -1))
    return ties


def at_slots(batch: Batch, tie: Array, of_rows: OfRows, if_empty: Sequence[float], cases: int) -> Array:
    """Fields × slots × designs × cases: figures of the rows of a tie."""
    figures = np.empty((len(if_empty), *tie.shape, cases))
    figures[:, tie < 0] = np.array(if_empty)[:, None, None]
    first_row = 0
    for module, row_count in zip(batch.modules, _row_counts(batch), strict=True):
        slot, design = np.nonzero((tie >= first_row) & (tie < first_row + row_count))
        rows = tie[slot, design] - first_row
        if len(rows):
            figures[:, slot, design] = of_rows(module.subsystem, rows, module.columns.maintenance[design, rows])
        first_row += row_count
    return figures


def spared_rows(scenario: Scenario, subsystem: Subsystem, rows: Array, maintenance: Array) -> Array:
    """2 × rows × cases: no shock strikes the row, and one does."""
    chance = scenario.versions(subsystem, rows, maintenance)
    return np.array(scenario.split(chance, subsystem.betas["versions"][rows, None])[1])


def sets_of_tie(batch: Batch, tie: Array, scenario: Scenario) -> StruckSets:
    """The sets of its rows that can be struck, with their chances."""
    if scenario.crossing_shocks is not None:
        shocks = np.vstack([scenario.crossing_shocks[subsystem] for subsystem in batch.subsystems])
        return struck_in_stretches(shocks, tie, partial(_refuse_too_many, batch, tie))
    spared = Chance(*at_slots(batch, tie, partial(spared_rows, scenario), (1.0, 0.0), scenario.cases))
    return struck_sets(scenario.round_tie(batch, tie, spared) if scenario.round_tie else spared)


def shock_rates(rated: RatedScenario, subsystem: Subsystem, rows: Array, maintenance: Array) -> Array:
    """1 × rows × cases: the share β of the row's rate of failing."""
    return (rated.rates(subsystem, rows, maintenance) * subsystem.betas["versions"][rows, None])[None]


def version_rates(
    batch: Batch, rates_of: OfRows, lost: Lost | None, designs: Array, members: Array
) -> tuple[Array, Array]:
    """Slots × designs × times: the rate at which one copy fails alone, and at which a shock takes just its row."""
    rates = rates_of(batch.subsystem, members, batch.columns.maintenance[designs, members])
    betas = batch.subsystem.betas["versions"][members, None]
    if not betas.any():
        return rates, betas
    if lost is None or lost.settled is None:
        return rates * (1 - betas), rates * betas
    return rates * (1 - betas), rates * betas * ~lost.settled[designs, members, None]


def _as_rows(batch: Batch, tie: Array, marked: Array) -> Array:
    """Designs × the rows of all modules, from a tie and designs × slots."""
    rows = np.zeros((len(marked), sum(_row_counts(batch))), dtype=bool)
    design, slot = np.nonzero(marked)
    rows[design, tie[slot, design]] = True
    return rows


def _as_struck(batch: Batch, is_struck: Array, is_settled: Array, given: Struck) -> Struck:
    """From two arrays of designs × the rows of all modules, and what these designs had lost before."""
    ends = np.cumsum(_row_counts(batch))[:-1]
    by_module = zip(batch.modules, np.split(is_struck, ends, 1), np.split(is_settled, ends, 1), given, strict=True)
    struck = []
    for module, rows, settled, before in by_module:
        versions, _, units, _ = module.columns
        struck.append(Lost(versions * rows, np.zeros_like(units), settled).besides(before))
    return struck


def _refuse_too_many(batch: Batch, tie: Array, states: float) -> None:
    """The error points to the last row of this tie."""
    if states <= GROUP_STATES:
        return
    rows = [(subsystem, row) for subsystem in batch.subsystems for row in range(len(subsystem.groups))]
    subsystem, row = rows[tie.max()]
    raise OutOfReach(
        f"{subsystem.module.versions.place(row)}: with '{subsystem.stated_groups[row]}', the common-cause groups of a "
        f"design have {states:,.0f} joint states, and the limit is {GROUP_STATES:,}. "
        "Merge groups, or allow fewer unlike versions."
    )


def _states_of(batch: Batch, ties: list[Array], scenario: Scenario, given: Struck) -> GroupStates:
    """The groups are independent, so each one multiplies a design's states by its own."""
    origin = np.arange(len(batch))
    weights = np.ones((len(batch), 1))
    is_struck = np.zeros((len(batch), sum(_row_counts(batch))), dtype=bool)
    is_settled = is_struck.copy()
    for tie in ties:
        sets = sets_of_tie(batch, tie, scenario)
        first_set = np.searchsorted(sets.owners, origin)
        set_counts = np.searchsorted(sets.owners, origin, side="right") - first_set

        earlier = np.repeat(np.arange(len(origin)), set_counts)
        chosen = first_set[earlier] + np.arange(len(earlier)) - np.searchsorted(earlier, earlier)
        origin = origin[earlier]
        _refuse_too_many(batch, tie, np.bincount(origin).max())
        weights = weights[earlier] * sets.weights[chosen]
        is_struck = is_struck[earlier] | _as_rows(batch, tie[:, origin], sets.members[chosen])
        is_settled |= _as_rows(batch, tie, tie.T >= 0)

    repeats = batch.take(origin)
    no_parts = np.zeros((len(origin), 0), dtype=int)
    states = States(repeats, no_parts > 0, weights, np.searchsorted(origin, np.arange(len(batch))), no_parts, origin)
    return GroupStates(states, _as_struck(repeats, is_struck, is_settled[origin], taken(given, origin)))


def group_states(batch: Batch, ties: list[Array], scenario: Scenario, given: Struck | None) -> Iterator[GroupStates]:
    """The joint states of the ties, for a few designs at a time."""
    # So many if no levels cross.
    most_states = np.prod([(tie >= 0).sum(axis=0) + 1.0 for tie in ties], axis=0).max(initial=1.0)
    if ties:
        _refuse_too_many(batch, max(ties, key=len), most_states)
    given = given or nothing_struck(batch)
    for piece in pieces(len(batch), _ENTRIES_AT_ONCE // (scenario.cases * int(most_states))):
        states, struck = _states_of(batch.take(piece), [tie[:, piece] for tie in ties], scenario, taken(given, piece))
        yield GroupStates(states._replace(origin=states.origin + piece.start), struck)


def over_groups(
    batch: Batch,
    ties: list[Array],
    scenario: Scenario,
    given: Struck | None,
    block_of: BlockOf,
    mean: Callable[[States, Array], Array] = States.mean,
) -> Array:
    """Fields × designs × cases: the mean of a block over the states of the ties."""
    means = []
    for states, struck in group_states(batch, ties, scenario, given):
        means.append(mean(states, np.asarray(block_of(states.batch, states.origin, struck))))
    return np.concatenate(means, axis=1)


def outages_by_shocks(
    batch: Batch, ties: list[Array], levels: OfRows, given: Struck | None, block: Array, block_of: BlockOf
) -> Array:
    """Designs × cases: how often a shock to a group takes down a block, whose chances to be up and down are given.

    That is the rate of each set of rows that a shock can take, times how much likelier the block is up with them than
    without. `block_of` gives the chances without them; whether a group has struck before is still left to chance there.
    """
    rates = np.zeros(block.shape[1:])
    for tie in ties:
        origin, members, set_rates = shock_sets(at_slots(batch, tie, levels, (0.0,), block.shape[2])[0])
        if not len(origin):
            continue
        repeats = batch.take(origin)
        is_taken = _as_rows(batch, tie[:, origin], members)
        before = taken(given or nothing_struck(batch), origin)
        without = block_of(repeats, origin, _as_struck(repeats, is_taken, np.zeros_like(is_taken), before))
        np.add.at(rates, origin, set_rates * difference(block[:, origin], np.asarray(without)))
    return rates


def shocks_in_mission(subsystem: Subsystem, members: Array, exposures: Array) -> tuple[Array, Array]:
    """The shocks of a module's rows, where rates are constant. `members` and `exposures` are slots × designs.

    Each row names the shocks that take it and no row of its group with a lower level. Returns their exposure, and
    slots × slots × designs: the other slots that they take too. For a row of no group that is the row's own shock.
    """
    levels = exposures * subsystem.betas["versions"][members]
    groups = subsystem.groups[members]
    same_group = (groups[:, None] == groups) & (groups >= 0)
    is_higher = (levels > levels[:, None]) | ((levels == levels[:, None]) & (members > members[:, None]))
    victims = (members == members[:, None]) | (same_group & is_higher)
    next_lower = np.where(same_group & ~victims, levels, 0.0).max(axis=1)
    return levels - next_lower, victims
