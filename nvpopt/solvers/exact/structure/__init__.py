"""Branch and bound over the modules of a structure, with bounds from its decision diagram."""
