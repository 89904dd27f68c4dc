"""Branch and bound over modules in series, with dominance and Lagrangian relaxation."""
