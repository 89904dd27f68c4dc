"""How the answer moves with one input: sweeps, break-even points and sensitivities."""
