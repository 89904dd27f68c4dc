"""Monte Carlo simulation of the four models. It reads the same inputs as the evaluators, and none of their formulas."""
