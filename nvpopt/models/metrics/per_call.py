"""What a request spends when versions are called in turn, the cheapest first, until the verdict is settled."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ...evaluators.base import Array
from ...evaluators.plurality import calls
from ...problems.metrics.batch import Batch
from ...problems.metrics.definition import Definition
from ...problems.metrics.metric import Metric
from ...study.catalogue.columns import is_money
from ..bounds.recorded import spending_bound
from ..parts.recorded import answers_of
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


def _calls(batch: Batch) -> Array:
    record = answers_of(batch.subsystem)
    price = batch.subsystem.column("versions", batch.system.spec.per_call[0])
    order, shares = both = np.zeros((2, *batch.members.shape))
    for designs, members, m in batch.shapes():
        n = len(members)
        cheapest_first = np.take_along_axis(members, np.argsort(price[members], axis=0, kind="stable"), 0)
        order[:n, designs] = cheapest_first
        shares[:n, designs] = record.in_pieces(partial(calls, record, m=m), cheapest_first) / record.tests
    return both


def called_shares(batch: Batch) -> tuple[Array, Array]:
    """Slots × designs: the rows in the order of their calls, and the share of the items that reach each."""
    if called_shares not in batch.computed:
        batch.computed[called_shares] = _calls(batch)
    order, shares = batch.computed[called_shares]
    return order.astype(int), shares


def _per_request(column: str, batch: Batch) -> Array:
    order, shares = called_shares(batch)
    return (batch.subsystem.column("versions", column)[order] * shares).sum(axis=0)


def per_request(column: str) -> Definition:
    """The metric that a column under `per_call` becomes."""
    meaning = f"the mean {column} of the calls for one item"
    metric = Metric(column + SUFFIX, meaning, "cost" * is_money(column), needs=("outcomes",))
    bound = spending_bound(column)
    return Definition(metric, partial(_per_request, column), MODEL, bound, (observed.TRUTH, PLAIN_VOTE))
