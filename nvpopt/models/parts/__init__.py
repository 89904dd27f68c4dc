"""How one part fails. Each kind of failure is one file, and `table.Parts` joins the kinds for the rows of a table."""
