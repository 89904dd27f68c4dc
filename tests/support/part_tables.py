"""A table of versions as the kinds of failure see it."""

from helpers import batch_of

from nvpopt.models.parts.table import versions_of

VALVE = {"name": "a", "hazard_rate": 0.01, "repair_rate": 0.5, "hidden_rate": 0.002, "test_interval": 20}


def versions(*rows, **keys):
    return versions_of(batch_of({"versions": {"a": 1}}, versions=list(rows), horizon=100, **keys).subsystem)


def lacks(parts, question):
    return " ".join(lack.text for lack in parts.lacks(question))
