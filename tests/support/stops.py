"""Cutting a search short, with a counter in place of the clock."""

import itertools
from functools import cache

from studies import large_study

import nvpopt
from nvpopt.solvers.search import Search


def stop_at(monkeypatch, checks, error):
    calls = itertools.count()

    def check(*_):
        if next(calls) == checks:
            raise error

    monkeypatch.setattr(Search, "check", check)


@cache
def optimum():
    return nvpopt.solve(large_study()).best.metrics["total_cost"]
