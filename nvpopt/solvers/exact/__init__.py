"""The solver `exact`: branch and bound, with a kind of tree for one module, for a series and for a structure."""
