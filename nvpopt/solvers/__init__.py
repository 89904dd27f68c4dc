"""The solvers, one in each of exhaustive, exact, milp and genetic; `auto` picks among them, and `run` runs one."""
