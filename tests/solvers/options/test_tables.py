"""The options of modules in series."""

import numpy as np
from helpers import inner_problem, voters, with_costs
from studies.nodes import fresh_search

from nvpopt.solvers.options.features import Features
from nvpopt.solvers.options.tables import option_tables


def test_an_option_goes_if_another_is_no_dearer_and_no_worse_unless_all_are_asked_for():
    rows = with_costs(voters(0.1, 0.2, 0.01, 0.01, 0.001), 1, 2, 3, 4, 5)
    modules = [{"name": name, "versions": rows} for name in "xy"]
    problem = inner_problem(
        modules=modules, choose={"versions": 1}, minimize="total_cost", subject_to="unreliability <= 0.5"
    )
    search = fresh_search(problem)
    for complete, kept in [(False, [0, 2, 4]), (True, [0, 1, 2, 3, 4])]:
        for table in option_tables(search, Features(search.problem, search.sums), complete=complete):
            assert sorted(np.argmax(table.designs[:, : len(rows)], axis=1)) == kept
