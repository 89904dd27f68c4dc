"""The design space, the table of metrics, and the scoring of batches of designs."""
