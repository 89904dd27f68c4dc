"""One module for each model: its metrics, what they need and leave out, their scoring, and their bounds."""
