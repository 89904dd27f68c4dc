"""What a request spends when versions are called in turn, the cheapest first, until the verdict is settled."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ...evaluators.base import Array
from ...evaluators.plurality import calls, certain_calls
from ...problems.metrics.batch import Batch
from ...problems.metrics.bound import Bound, Outlook, Unfinished
from ...problems.metrics.definition import Definition
from ...problems.metrics.metric import Metric
from ...study.catalogue.columns import is_money
from . import observed
from .conditions import PLAIN_VOTE

MODEL = replace(
    observed.MODEL,
    name="calls",
    assumes="Versions are called one at a time, in rising order of the first column under per_call, until the rest "
    "could not change the verdict. Each call spends the same, whatever the item.",
)

SUFFIX = "_per_request"
"""What makes the name of a column into that of its metric."""


def called_shares(batch: Batch) -> tuple[Array, Array]:
    """Slots × designs: the rows in the order of their calls, and the share of the items that reach each."""
    if called_shares not in batch.computed:
        record, price = observed.answers_of(batch.subsystem), batch.subsystem.column("versions", _first(batch))
        order, shares = np.zeros_like(batch.members), np.zeros(batch.members.shape)
        for rows, members, m in batch.shapes():
            members = np.take_along_axis(members, np.argsort(price[members], axis=0, kind="stable"), 0)
            order[: len(members), rows] = members
            shares[: len(members), rows] = record.in_pieces(partial(calls, record, m=m), members) / record.tests
        batch.computed[called_shares] = np.array([order, shares])
    found = batch.computed[called_shares]
    return found[0].astype(int), found[1]


def _first(batch: Batch) -> str:
    return batch.system.spec.per_call[0]


def _per_request(column: str, batch: Batch) -> Array:
    order, shares = called_shares(batch)
    return (batch.subsystem.column("versions", column)[order] * shares).sum(axis=0)


def _first_calls(column: str, branches: Unfinished) -> Array:
    """Some calls are made on every item. They spend no less than the thriftiest versions that the design can have."""
    spent, members = np.append(branches.batch.subsystem.column("versions", column), np.inf), branches.batch.members
    further = np.sort(spent[branches.open_copies()])[: branches.n, None]
    further = np.where(np.arange(len(further))[:, None] < branches.free_slots, further, np.inf)
    least = np.sort(np.vstack([spent[members], further]), axis=0)[: certain_calls(branches.n, branches.m)]
    return np.where(np.isfinite(least), least, 0.0).sum(axis=0)


def _floor(first_calls: partial[Array], outlook: Outlook) -> Array:
    return outlook.of_chosen(first_calls)


def per_request(column: str) -> Definition:
    """The metric that a column under `per_call` becomes."""
    meaning = f"the mean {column} of the calls for one item"
    metric = Metric(column + SUFFIX, meaning, "cost" * is_money(column), needs=("outcomes",))
    bound = Bound(in_module=partial(_floor, partial(_first_calls, column)))
    return Definition(metric, partial(_per_request, column), MODEL, bound, (observed.TRUTH, PLAIN_VOTE))
