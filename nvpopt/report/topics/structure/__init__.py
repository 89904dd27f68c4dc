"""A structure: its drawing, and where it is weak."""
