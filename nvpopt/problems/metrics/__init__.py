"""What a metric is, and how a study asks for one: as an objective, a requirement or a rule."""
