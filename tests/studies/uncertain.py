"""What makes a study robust: laws for some of its numbers, a confidence, and a few samples."""

from .columns import COLUMNS
from .oracle import is_probability

# Text, what must stay a whole number, and the intervals that a plan of tests fixes.
CERTAIN_COLUMNS = {"supplier", "faults", "wattage", "test_interval"}
CHANCES = ("probability", "reliability", "availability", "common_cause", "coverage", "leakiness", "related_faults")


def _law(rng, value, is_chance):
    """A law around a value. That of a chance spreads its small side."""
    if is_chance and value > 0.5:
        low, high = 1 - min(2 * (1 - value), 1), 1 - (1 - value) / 2
    else:
        low, high = sorted([0.6 * value, 1.6 * value])
    if not 0 <= low < high:  # the schema has no law for a negative number
        return None
    if low > 0 and rng.random() < 0.3:
        return {"distribution": "log_uniform", "low": low, "high": high}
    return {"distribution": "uniform", "low": low, "high": high}


def _cells(prefix, rows):
    columns = {column.name for column in COLUMNS} - CERTAIN_COLUMNS | {"reliability", "mtbf", "mttr", "dangerous_rate"}
    columns |= {"weibull_scale"}
    return {f"{prefix}.{row['name']}.{name}": cell for row in rows for name, cell in row.items() if name in columns}


def _inputs(keys):
    """The numbers that may be uncertain, by kind and then by path."""
    kinds = {"versions": {}, "hardware": {}, "fixed": _cells("fixed", keys.get("fixed", []))}
    for module in keys.get("modules", [keys]):
        prefix = f"modules.{module['name']}." if "modules" in keys else ""
        for table in ("versions", "hardware"):
            kinds[table] |= _cells(prefix + table, module.get(table, []))
    kinds["prices"] = {path: cell for path, cell in kinds["versions"].items() if path.endswith("cost")}
    for section in ("costs", "related_faults"):
        kinds[section] = {f"{section}.{name}": value for name, value in keys.get(section, {}).items()}
    return kinds


def _limit_laws(rng, limits):
    """A path can name a limit only if its metric has no other."""
    labels = [limit.split()[0] for limit in limits]
    laws = {}
    for label, limit in zip(labels, limits, strict=True):
        if labels.count(label) == 1 and rng.random() < 0.5:
            laws[f"subject_to.{label}"] = _law(rng, float(limit.split()[2]), is_probability(label))
    return laws


def with_uncertainty(rng, keys):
    laws = _limit_laws(rng, keys["subject_to"])
    for kind, values in _inputs(keys).items():
        count = 6 if kind == "versions" else rng.randint(0, 2)
        for path in rng.sample(list(values), min(count, len(values))):
            laws[path] = _law(rng, values[path], any(word in path for word in CHANCES))
    return keys | {
        "uncertain": {path: law for path, law in laws.items() if law},
        "confidence": rng.choice([0.5, 0.6, 0.75, 0.75, 0.9, 1, 1, 0.01]),
        "samples": rng.choice([2, 3, 4, 4, 5, 8]),
    }
