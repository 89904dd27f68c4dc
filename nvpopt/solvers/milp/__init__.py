"""The solver `milp`. Its modules import Pyomo, which is slow to load, so import them only where they are used."""
