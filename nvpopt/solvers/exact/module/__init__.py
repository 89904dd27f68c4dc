"""Branch and bound within one module, row by row, with bounds from dynamic programming."""
