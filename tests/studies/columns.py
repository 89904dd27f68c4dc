"""The columns of the tables of parts, and how a row of each is drawn."""

import math
from dataclasses import dataclass
from random import Random

VERSIONS, HARDWARE, FIXED = {"versions"}, {"hardware"}, {"fixed"}
EDGE_SHARE = 0.15  # of the cells, in a study of edge values. With more, hardly any design would work.


@dataclass(frozen=True)
class Between:
    """A number of three digits, uniform in its logarithm."""

    low: float
    high: float


@dataclass(frozen=True)
class Column:
    name: str
    tables: set
    usual: Between | list
    """A range, or the values to choose from. None leaves the cell empty."""
    edges: tuple = ()
    """What only a study with the topic "edges" holds."""
    topic: str | None = None
    """Only a study with this topic has the column. By default all have."""


COLUMNS = [
    Column("cost", VERSIONS, Between(10, 40), edges=(0, 2e7)),
    Column("cost", HARDWARE, [5, 10, 12.5], edges=(0,)),
    Column("cost", FIXED, [0, 4, 15, 30]),
    Column("weight", VERSIONS | HARDWARE | FIXED, [1, 2, 3, 4], edges=(0, 0.1)),
    # Only a fixed part may give a resource back, as a cooler does.
    Column("heat", VERSIONS | HARDWARE, [0, 1, 2.5, 4, 7, 11]),
    Column("heat", FIXED, [-12, -5, None, 3]),
    Column("supplier", VERSIONS | HARDWARE, ["x", "y", "z"], topic="rules"),
    Column("failure_probability", VERSIONS, Between(1e-2, 0.3), edges=(0, 1, 1e-150)),
    Column("failure_probability", VERSIONS, Between(1e-9, 1e-5), edges=(0, 1, 1e-150), topic="rare failures"),
    Column("failure_probability", FIXED, [None, 1e-6, 0.02], edges=(0, 1)),
    Column("complexity", VERSIONS, Between(2, 6)),
    Column("speed", HARDWARE, [0.7, 1, 1.3, 2, math.pi]),
    Column("availability", HARDWARE, [0.9, 0.99, 0.9999, 1], edges=(0,)),
    Column("availability", FIXED, [None, None, 0.95, 0.999], edges=(0, 1)),
    Column("failure_rate", HARDWARE, [1e-6, 1e-3], edges=(0,)),
    Column("transient_probability", HARDWARE, [0, 1e-4], edges=(1,)),
    Column("common_cause", VERSIONS | HARDWARE, [None, 0, 0.05, 0.6, 1], topic="common cause"),
    Column("hazard_rate", VERSIONS, Between(0.01, 0.2), edges=(0, 1e-30, 5), topic="availability"),
    Column("hazard_rate", FIXED, [None, 1e-4, 0.03], edges=(0,), topic="availability"),
    Column("repair_rate", VERSIONS | FIXED, Between(0.5, 2), edges=(0,), topic="availability"),
    Column("faults", VERSIONS, [None, 2, 3, 5, 5], edges=(0, 0, 1), topic="availability"),
    Column("faults", FIXED, [None, None, 0, 3], topic="availability"),
    Column("hazard_factor", VERSIONS | FIXED, Between(0.5, 0.95), edges=(1, 1.4), topic="availability"),
    # In some, the repairs slow down faster than the failures do.
    Column("repair_factor", VERSIONS | FIXED, Between(0.4, 1), edges=(1.4,), topic="availability"),
    Column("team_cost", VERSIONS, Between(0.1, 0.4), edges=(0,), topic="availability"),
    Column("hidden_rate", VERSIONS | FIXED, [0, 1e-5, 2e-3, 0.03], topic="proof tests"),
    Column("test_interval", VERSIONS | FIXED, [10, 15, 20, 40], edges=(100,), topic="proof tests"),
    Column("test_cost", VERSIONS | FIXED, [0, 1, 3], topic="proof tests"),
    Column("spurious_rate", VERSIONS | FIXED, [0, 1e-4, 0.01, 0.2], topic="proof tests"),
    Column("failure_scale", VERSIONS, Between(0.5, 4), topic="mission"),
    Column("time_scale", VERSIONS, Between(0.8, 1.5), topic="mission"),
    Column("wattage", VERSIONS | HARDWARE, [1, 2, 3, 5, 8, 13], edges=(0,), topic="plug-ins"),
    Column("goodwill", VERSIONS, [-4, -1.5, 0, 2, 3], topic="plug-ins"),
    Column("leakiness", VERSIONS, Between(1e-3, 0.3), edges=(0, 1), topic="plug-ins"),
]
"""Where two lines give a table the same column, the later one holds."""


def _cell(rng: Random, column, topics):
    if "edges" in topics and column.edges and rng.random() < EDGE_SHARE:
        return rng.choice(column.edges)
    if not isinstance(column.usual, Between):
        return rng.choice(column.usual)
    low, high = column.usual.low, column.usual.high
    if "ties" in topics:
        return rng.choice([low, high])
    return float(f"{low * (high / low) ** rng.random():.3g}")


def random_row(rng: Random, table, name, topics):
    row = {"name": name}
    for column in COLUMNS:
        if table in column.tables and column.topic in (None, *topics):
            row[column.name] = _cell(rng, column, topics)

    # What the schema asks of cells together.
    if row.get("faults") is None:
        row |= {"hazard_factor": None, "repair_factor": None}
    if row.get("spurious_rate") and not row["repair_rate"]:
        row["repair_rate"] = 1
    return {column: cell for column, cell in row.items() if cell is not None}


def version(rng: Random, name, topics, ties=False):
    """One row of a table of versions."""
    if ties:
        topics = {*topics, "ties"}
    return random_row(rng, "versions", name, topics)


def as_datasheet(rng: Random, table, row):
    """The row with some of its cells in the other spellings that the schema has for them."""
    row = dict(row)
    if row.get("failure_probability", 0) > 1e-9 and rng.random() < 0.5:
        row["reliability"] = 1 - row.pop("failure_probability")
    if row.get("hazard_rate") and "hidden_rate" in row and rng.random() < 0.7:
        row["dangerous_rate"] = row["hazard_rate"] + row.pop("hidden_rate")
        row["diagnostic_coverage"] = row.pop("hazard_rate") / row["dangerous_rate"]
    for rate, mean_time in [("hazard_rate", "mtbf"), ("failure_rate", "mtbf"), ("repair_rate", "mttr")]:
        if row.get(rate, 0) > 1e-9 and rng.random() < 0.5:
            row[mean_time] = 1 / row.pop(rate)
    if table == "hardware" and "mtbf" in row:
        del row["availability"]
        row["mttr"] = rng.choice([1, 20])
    return row
