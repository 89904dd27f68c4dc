"""Tasks on this process and on others."""

import os

import pytest
from helpers import error_of

from nvpopt.running.workers import Workers


@pytest.mark.parametrize("jobs", [1, 2])
def test_results_keep_the_order_of_their_tasks(jobs):
    with Workers(jobs) as workers:
        results = list(workers.map(lambda factor, item: (factor * item, os.getpid()), 3, range(200), left=200))
    products, processes = zip(*results, strict=True)
    assert products == tuple(range(0, 600, 3))
    assert (os.getpid() in processes) == (jobs == 1)


@pytest.mark.parametrize("jobs", [0, -2, 1025])
def test_an_impossible_number_of_jobs_is_refused(jobs):
    assert "from 1 to 1024" in error_of(Workers, jobs)
