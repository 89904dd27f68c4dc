"""The questions that are asked of a study, from its optimum to its robust design."""
