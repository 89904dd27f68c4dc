"""Showing a page: in a terminal, as an HTML report, or in a notebook."""
