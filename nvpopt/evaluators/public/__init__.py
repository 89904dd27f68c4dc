"""What `nvpopt.evaluators` exports: each name converts and checks its input, and hands it to the formula of that name.

The formulas lie one folder up, and trust their input. The models call them directly, since a study is checked when it
is read, so a search does not pay for these checks.
"""
