"""The readers of tables, logs and test reports."""
