"""The solvers. They know no metric by name, only what each declares.

All work on one `search.Search`, which scores the designs that it is offered and keeps the best in its `archive`.
`run.attempt` starts one of them:

    exhaustive.py   offers every design
    exact/          branch and bound, in one module, in series and on a structure
    milp/           an integer program, through Pyomo
    heuristic/      a genetic algorithm and local search, which prove nothing
    robust/         the same solvers, on scores that come from samples of uncertain inputs

`bounds/` turns the metrics' declarations into lower bounds, and `options/` lists what each module can be.
docs/architecture.md has a glossary.
"""
