"""How one part fails. Each kind of failure is one file, and `table.Parts` joins the kinds for the rows of a table.

The kinds are `constant_rate`, `growth`, `wear`, `hidden`, `wrong_runs`, `stated_availability`, `constant_availability`,
`unit_rate`, `transients`, `spurious_trips` and `forced_down`. A `profile` and `recorded` tests describe all versions
of a module together.
"""
